#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "outputs/format/grid.hpp"
#include "outputs/results.hpp"

// The names and digits that tables, figures and the report have in common.

namespace geesim {

/// As the paper writes it: "EXC", "AR(1)", "R_un". Empty stays empty.
GridCell correlation_label(const std::string& correlation);

/// "β1" for x1, and "β0" for the intercept.
GridCell coefficient_label(const std::string& term);

/// The study's title, or its name if it has none.
const std::string& title_of(const Results& results);

/// In order of appearance.
std::vector<std::string> levels_of(const Results& results, std::size_t factor);

/// A factor's name in words: "contamination fraction" for the key contamination.1.fraction.
std::string factor_words(const Results& results, std::size_t factor);

/// "subjects = 200", or "Case 1" where the level names its factor.
std::string level_label(const std::string& factor, const std::string& level);

/// "Case 1, subjects = 200". Empty for a study with no factors.
std::string cell_label(const Results& results, const CellResults& cell,
                       std::optional<std::size_t> without_factor = {});

/// The estimator's method, or its whole label if the method, correlation and tuning leave it
/// ambiguous within the cell.
const std::string& method_label(const CellResults& cell, std::size_t estimator);

/// Which of the working correlation and the tuning rule differ among the estimators of some cell.
struct Settings {
  explicit Settings(const Results& results);

  /// What tells an estimator from others of its method: "EXC", "EXC, auto" or "".
  [[nodiscard]] std::string of(const EstimatorOutline& estimator,
                               std::string_view separator = ", ") const;

  bool correlation_varies;
  bool tuning_varies;
};

/// The cell's estimators as the paper lists them: those of one working correlation together.
std::vector<std::size_t> paper_order(const CellResults& cell);

/// The distinct values of one property over all of a study's estimators, in order of appearance.
std::vector<std::string> distinct(const Results& results, std::string EstimatorOutline::*property);

/// The position of a name, which is appended if it is new.
std::size_t position_in(std::vector<std::string>& names, const std::string& name);

/// A summary with no value if there is no such one.
Summary find_summary(const CellResults& cell, std::size_t estimator, std::string_view metric,
                     std::string_view term = "");

std::size_t failed_fits(const Results& results);

/// Not available if the cell has no such term.
double true_value(const CellOutline& cell, const std::string& term);

/// The terms that some cell reports, though they may be zero.
std::vector<std::string> reported_terms(const Results& results);

/// The terms with per-term metrics in some cell: those reported, then the other true non-zeros.
std::vector<std::string> measured_terms(const Results& results);

/// "SGEE", or the methods of the references that the study names.
std::string reference_name(const Results& results);

/// The metric's meaning, with the reference's name in it.
std::string meaning_of(const Metric& metric, const Results& results);

/// "This run is partial: ...", or "" if every planned fit is stored.
std::string partial_notice(const Results& results);

/// Prints a column of one metric with the same decimals throughout: the paper's, or more where its
/// values are small or rest on many replicates.
class MetricFormat {
 public:
  explicit MetricFormat(const Metric& metric);

  /// Call it with every value of the column before printing any.
  void make_room(double value, std::size_t replicates);

  [[nodiscard]] std::string value(double value) const;
  [[nodiscard]] std::string error(double mcse) const;

 private:
  Metric::Kind kind_;
  bool is_size_;  ///< It is positive and in the units of the data, so it may be very small.
  int decimals_;
};

/// With room for all of the study's values.
MetricFormat format_of(const Results& results, const Metric& metric);

}  // namespace geesim
