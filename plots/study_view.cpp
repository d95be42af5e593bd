#include "plots/study_view.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "geesim/error.hpp"
#include "outputs/labels.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

std::string chosen_term(const Results& results, const std::string& wanted) {
  const std::vector<std::string> terms = true_terms(results);
  if (wanted.empty()) {
    if (terms.empty()) return "";
    return terms.size() > 1 && terms.front() == "intercept" ? terms[1] : terms.front();
  }
  if (std::count(terms.begin(), terms.end(), wanted) > 0) return wanted;
  throw InputError(fmt::format("--term: '{}' is not among the non-zero coefficients of {}: {}",
                               wanted, results.name, terms.empty() ? "none" : join(terms, ", ")));
}

}  // namespace

std::vector<std::size_t> spread(std::size_t count, std::size_t most) {
  if (most == 1 && count > 0) return {count - 1};
  std::vector<std::size_t> positions(std::min(count, most));
  for (std::size_t i = 1; i < positions.size(); ++i) {
    positions[i] = i * (count - 1) / (positions.size() - 1);
  }
  return positions;
}

Datum estimate_at(double x, const Metric& metric, double value, double mcse) {
  Datum datum{
      .x = x, .y = value, .y_low = value - nominal_z * mcse, .y_high = value + nominal_z * mcse};
  if (metric.best != Metric::Best::zero && datum.y_low < 0) datum.y_low = 0;
  if (metric.kind == Metric::Kind::share && datum.y_high > 1) datum.y_high = 1;
  return datum;
}

Datum transposed(Datum datum) {
  std::swap(datum.x, datum.y);
  std::swap(datum.x_low, datum.y_low);
  std::swap(datum.x_high, datum.y_high);
  return datum;
}

std::optional<double> reference_value(const Metric& metric) {
  if (metric.best == Metric::Best::nominal) return nominal_level;
  if (metric.best == Metric::Best::zero) return 0;
  if (metric.kind == Metric::Kind::ratio) return 1;
  return std::nullopt;
}

Axis metric_axis(std::string label, const Metric& metric, std::span<const Facet> facets) {
  Extent values;
  Extent intervals;
  Extent positive;
  const auto add = [&](const Datum& datum) {
    values.add(datum.y);
    for (const double y : {datum.y, datum.y_low, datum.y_high}) {
      intervals.add(y);
      if (y > datum.y / 4) positive.add(y);  // An end near 0 would stretch a logarithmic axis.
    }
  };
  for (const Facet& facet : facets) {
    for (const Series& series : facet.series)
      std::for_each(series.data.begin(), series.data.end(), add);
  }
  const std::optional<double> reference = reference_value(metric);
  if (reference) add({.y = *reference});
  const bool multiplies = metric.kind == Metric::Kind::error || metric.kind == Metric::Kind::ratio;
  if (multiplies && values.low > 0 && values.high > 10 * values.low) {
    return logarithmic_axis(std::move(label), positive);
  }
  if (metric.kind == Metric::Kind::share && !reference) intervals = {0, 1};
  if (!reference) intervals.add(0);
  return linear_axis(std::move(label), intervals);
}

StudyView::StudyView(const Results& results, std::string name, const Palette& palette,
                     const FigureOptions& options)
    : results_(results),
      name_(std::move(name)),
      palette_(palette),
      options_(options),
      term_(chosen_term(results, options.term)),
      settings_(results) {
  for (const CellRange& range : options.cells) {
    if (range.first <= results.cells.size()) continue;
    throw InputError(fmt::format("--cells: {} has no cell {}, only {}", results.name, range.first,
                                 counted(results.cells.size(), "cell")));
  }
}

MetricList StudyView::metrics() const {
  MetricList list = options_.metrics;
  if (list.empty()) {
    list =
        parse_metrics(failed_fits(results_) > 0 ? "cf,mmspe,coverage,failed" : "cf,mmspe,coverage");
  }
  if (term_.empty()) std::erase_if(list, [](const Metric* metric) { return metric->per_term; });
  return list;
}

std::vector<std::size_t> StudyView::cells(std::size_t most) const {
  if (options_.cells.empty()) return spread(results_.cells.size(), most);
  std::vector<std::size_t> chosen;
  for (std::size_t i = 0; i < results_.cells.size(); ++i) {
    const auto holds = [i](const CellRange& range) {
      return range.first <= i + 1 && i < range.last;
    };
    if (std::any_of(options_.cells.begin(), options_.cells.end(), holds)) chosen.push_back(i);
  }
  return chosen;
}

Chart StudyView::chart(const std::string& name, const std::string& subject,
                       std::size_t cells_shown) const {
  Chart chart{.name = name_.substr(0, 60) + "-" + name,
              .title = title_of(results_) + ": " + subject,
              .footnote = partial_notice(results_),
              .columns = summary_columns(results_)};
  if (name_ != results_.name) chart.title += " (" + name_ + ")";
  if (cells_shown < results_.cells.size()) {
    chart.footnote += fmt::format("{}{} of the {} cells.", chart.footnote.empty() ? "" : " ",
                                  cells_shown, results_.cells.size());
  }
  return chart;
}

std::string StudyView::label_of(const Metric& metric) const {
  if (metric.kind == Metric::Kind::ratio) return "Relative efficiency";
  return metric.per_term ? metric.label + " of " + coefficient_label(term_).text : metric.label;
}

std::string StudyView::caption_of(const Metric& metric) const {
  return label_of(metric) + " (" + metric.meaning + ")";
}

std::string StudyView::name_of(const CellResults& cell, std::size_t estimator) const {
  const EstimatorOutline& own = cell.estimators[estimator];
  const std::string& method = method_label(cell, estimator);
  const std::string setting = setting_of(own);
  return method != own.display || setting.empty() ? method : method + ", " + setting;
}

Summary StudyView::summary(const CellResults& cell, std::size_t estimator,
                           const Metric& metric) const {
  return find_summary(cell, estimator, metric.name, metric.per_term ? term_ : "");
}

Datum StudyView::datum_at(double x, const CellResults& cell, std::size_t estimator,
                          const Metric& metric) const {
  const Summary found = summary(cell, estimator, metric);
  Datum datum = estimate_at(x, metric, found.value, found.mcse);
  datum.cells = summary_cells(cell, found);
  return datum;
}

}  // namespace geesim
