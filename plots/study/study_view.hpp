#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "outputs/tables/labels.hpp"
#include "plots/study/figures.hpp"
#include "plots/study/palette.hpp"

namespace geesim {

/// At most `most` of the positions below `count`, evenly apart from the first to the last.
std::vector<std::size_t> spread(std::size_t count, std::size_t most);

/// A step that visits about `most` of a grid's cells. It shares no factor with their count, so it
/// does not keep meeting the same level of a factor.
std::size_t stride_through(std::size_t count, std::size_t most);

/// At most `most` of a grid's cells, that stride apart, the last among them.
std::vector<std::size_t> sample_of_grid(std::size_t count, std::size_t most);

/// A datum with a metric's value and its 95% Monte Carlo interval as y. The interval of an error or
/// a ratio, whose law is skewed, reaches down by the same factor as it reaches up.
Datum estimate_at(double x, const Metric& metric, double value, double mcse);

/// Swaps x and y.
Datum transposed(Datum datum);

/// An axis for the y of every datum, with its interval. Errors and ratios that span more than an
/// order of magnitude get a logarithmic one.
Axis metric_axis(std::string label, const Metric& metric, std::span<const Facet> facets);

/// The value of a metric that deserves a line of reference, if it has one. `level` is the test's.
std::optional<double> reference_value(const Metric& metric, double level = nominal_size);

/// What the charts of one study share: which cells and term they show, and under what names.
class StudyView {
 public:
  /// Throws an InputError if the options name a term or a cell that the study lacks.
  StudyView(const Results& results, std::string name, const Palette& palette,
            const FigureOptions& options);

  [[nodiscard]] const Results& results() const { return results_; }
  [[nodiscard]] const FigureOptions& options() const { return options_; }
  [[nodiscard]] const std::string& term() const { return term_; }
  [[nodiscard]] std::string term_text() const { return term_label(results_, term_).text; }
  [[nodiscard]] double level() const { return level_of(results_, term_); }
  [[nodiscard]] MetricList metrics() const;
  /// The same view of another term or test.
  [[nodiscard]] StudyView of_term(const std::string& term) const;

  /// The cells that the user named, or else at most `most`.
  [[nodiscard]] std::vector<std::size_t> cells(std::size_t most) const;

  /// A chart with its name, title, columns, and a footnote that names the selector, and says if the
  /// run is partial or if it shows fewer than all the cells.
  [[nodiscard]] Chart chart(const std::string& name, const std::string& subject,
                            std::size_t cells_shown) const;

  /// "CF", or "Coverage of β1".
  [[nodiscard]] std::string label_of(const Metric& metric) const;
  /// The label with its meaning.
  [[nodiscard]] std::string caption_of(const Metric& metric) const;

  [[nodiscard]] std::string setting_of(const EstimatorOutline& estimator) const {
    return settings_.of(estimator);
  }
  /// What tells an estimator from all others of its cell: "RTGEE, EXC".
  [[nodiscard]] std::string name_of(const CellResults& cell, std::size_t estimator) const {
    return settings_.name_of(cell, estimator);
  }
  [[nodiscard]] Style style_of(const EstimatorOutline& estimator) const {
    return palette_.style_of(estimator.display);
  }

  [[nodiscard]] Summary summary(const CellResults& cell, std::size_t estimator,
                                const Metric& metric) const;
  [[nodiscard]] Datum datum_at(double x, const CellResults& cell, std::size_t estimator,
                               const Metric& metric) const;

 private:
  const Results& results_;
  std::string name_;
  const Palette& palette_;
  const FigureOptions& options_;
  std::string term_;
  Settings settings_;
  std::vector<std::size_t> named_cells_;
};

}  // namespace geesim
