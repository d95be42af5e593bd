#include "plots/study/study_view.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "geesim/error.hpp"
#include "outputs/tables/labels.hpp"
#include "outputs/tables/selectors.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

/// Whether the metric is positive, and differences in it are best seen as ratios.
bool multiplies(const Metric& metric) {
  return metric.kind == Metric::Kind::error || metric.kind == Metric::Kind::ratio;
}

/// By default one that the study asks about if there is one, and one that it varies if there is
/// one. A joint test has no estimate to draw.
std::string default_term(const Results& results) {
  std::vector<std::string> terms = asked_terms(results);
  std::erase_if(terms, [&](const std::string& term) {
    return !applies_to(find_metric("bias"), results, term);
  });
  if (terms.empty()) {
    terms = measured_terms(results);
    if (terms.size() > 1) std::erase(terms, "intercept");
  }
  for (const std::string& term : terms) {
    Extent truths;
    for (const CellResults& cell : results.cells) truths.add(true_value(cell.outline, term));
    if (truths.low < truths.high) return term;
  }
  return terms.empty() ? "" : terms.front();
}

std::string chosen_term(const Results& results, const std::string& wanted) {
  if (wanted.empty()) return default_term(results);
  const std::vector<std::string> terms = measured_terms(results);
  if (std::count(terms.begin(), terms.end(), wanted) > 0) return wanted;
  throw InputError(fmt::format(
      "--term: '{}' is not among the tests and the non-zero or reported coefficients of {}: {}. "
      "--report adds one that is zero",
      wanted, results.name, terms.empty() ? "none" : join(terms, ", ")));
}

}  // namespace

std::vector<std::size_t> spread(std::size_t count, std::size_t most) {
  std::vector<std::size_t> positions(std::min(count, most));
  for (std::size_t i = 1; i < positions.size(); ++i) {
    positions[i] = i * (count - 1) / (positions.size() - 1);
  }
  return positions;
}

std::size_t stride_through(std::size_t count, std::size_t most) {
  std::size_t stride = std::max<std::size_t>(count / most, 1);
  while (count > 0 && std::gcd(stride, count) > 1) ++stride;
  return stride;
}

std::vector<std::size_t> sample_of_grid(std::size_t count, std::size_t most) {
  std::vector<std::size_t> positions(std::min(count, most));
  for (std::size_t i = 0; i < positions.size(); ++i) {
    positions[i] = count - 1 - i * stride_through(count, most) % count;
  }
  std::sort(positions.begin(), positions.end());
  return positions;
}

Datum estimate_at(double x, const Metric& metric, double value, double mcse) {
  const double reach = nominal_z * mcse;
  Datum datum{.x = x, .y = value, .y_low = value - reach, .y_high = value + reach};
  if (multiplies(metric) && value > 0) datum.y_low = value / (1 + reach / value);
  if (!metric.is_signed() && datum.y_low < 0) datum.y_low = 0;
  if (metric.kind == Metric::Kind::share && datum.y_high > 1) datum.y_high = 1;
  return datum;
}

Datum transposed(Datum datum) {
  std::swap(datum.x, datum.y);
  std::swap(datum.x_low, datum.y_low);
  std::swap(datum.x_high, datum.y_high);
  return datum;
}

std::optional<double> reference_value(const Metric& metric, double level) {
  if (metric.best == Metric::Best::nominal) return nominal_level;
  if (metric.name == "rejection") return level;
  if (metric.is_signed()) return 0;
  if (metric.kind == Metric::Kind::ratio) return 1;
  return std::nullopt;
}

Axis metric_axis(std::string label, const Metric& metric, std::span<const Facet> facets) {
  Extent intervals;
  for (const Facet& facet : facets) {
    for (const DataSeries& series : facet.series) {
      for (const Datum& datum : series.data) {
        for (const double y : {datum.y, datum.y_low, datum.y_high}) intervals.add(y);
      }
    }
  }
  const std::optional<double> reference = reference_value(metric);
  if (reference) intervals.add(*reference);
  if (multiplies(metric) && intervals.low > 0 && intervals.high > 10 * intervals.low) {
    return logarithmic_axis(std::move(label), intervals);
  }
  const bool is_fraction =
      metric.kind == Metric::Kind::share || metric.kind == Metric::Kind::proportion;
  if (is_fraction && !reference) intervals = {0, 1};
  if (is_fraction && metric.best != Metric::Best::nominal) intervals.add(0);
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
      settings_(results),
      named_cells_(cells_in(options.cells, results.cells.size(), results.name)) {}

MetricList StudyView::metrics() const {
  const MetricList own = own_metrics(results_);
  MetricList list = options_.metrics;
  if (list.empty()) {
    std::string names = selects_terms(results_) ? "cf,mmspe,coverage" : "bias,mmspe,coverage";
    if (find_test(results_, term_) != nullptr) names += ",rejection";
    if (failed_fits(results_) > 0) names += ",failed";
    list = parse_metrics(names);
    list.insert(list.end(), own.begin(), own.end());
  }
  // Of several studies, each has its own meaning of a name, or none.
  for (const Metric*& metric : list) {
    if (metric->as<OwnMetric>() == nullptr) continue;
    const auto namesake = std::ranges::find(own, metric->name, &Metric::name);
    metric = namesake == own.end() ? nullptr : *namesake;
  }
  std::erase_if(list, [this](const Metric* metric) {
    return metric == nullptr ||
           (metric->per_term() && (term_.empty() || !applies_to(*metric, results_, term_)));
  });
  return list;
}

StudyView StudyView::of_term(const std::string& term) const {
  StudyView view = *this;
  view.term_ = term;
  return view;
}

std::vector<std::size_t> StudyView::cells(std::size_t most) const {
  return named_cells_.empty() ? sample_of_grid(results_.cells.size(), most) : named_cells_;
}

Chart StudyView::chart(const std::string& name, const std::string& subject,
                       std::size_t cells_shown) const {
  const std::string& title = title_of(results_);
  const bool is_sentence = title.ends_with('?') || title.ends_with('.');
  Chart chart{.name = name_.substr(0, 60) + "-" + name,
              .title = title + (is_sentence ? " " : ": ") + subject,
              .footnote = selector_note(results_) + '\n' + partial_notice(results_),
              .columns = summary_columns(results_)};
  if (name_ != results_.name) chart.title += " (" + name_ + ")";
  if (cells_shown < results_.cells.size()) {
    chart.footnote += fmt::format("\n{} of the {} cells.", cells_shown, results_.cells.size());
  }
  return chart;
}

std::string StudyView::label_of(const Metric& metric) const {
  if (metric.kind == Metric::Kind::ratio) return "Relative efficiency";
  return metric.per_term() ? metric.label + " of " + term_text() : metric.label;
}

std::string StudyView::caption_of(const Metric& metric) const {
  return label_of(metric) + " (" + meaning_of(metric, results_) + ")";
}

Summary StudyView::summary(const CellResults& cell, std::size_t estimator,
                           const Metric& metric) const {
  return find_summary(cell, estimator, metric.name, metric.per_term() ? term_ : "");
}

Datum StudyView::datum_at(double x, const CellResults& cell, std::size_t estimator,
                          const Metric& metric) const {
  const Summary found = summary(cell, estimator, metric);
  Datum datum = estimate_at(x, metric, found.value, found.mcse);
  datum.cells = summary_cells(cell, found);
  return datum;
}

}  // namespace geesim
