// The charts that set the estimators of a cell side by side.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "metrics/estimand.hpp"
#include "metrics/ranking.hpp"
#include "outputs/tables/labels.hpp"
#include "plots/study/study_charts.hpp"
#include "support/csv_writer.hpp"

namespace geesim {
namespace {

constexpr std::size_t most_zip_intervals = 100;
constexpr const char* miss_colour = "#C8102E";

/// A chart of one cell, with a facet for each estimator.
Chart cell_chart(const StudyView& study, std::size_t position, const std::string& kind,
                 const std::string& subject) {
  const Results& results = study.results();
  const CellResults& cell = results.cells[position];
  const std::string label = cell_label(results, cell);
  Chart chart = study.chart(fmt::format("{}-cell{}", kind, position + 1),
                            label.empty() ? subject : subject + ", " + label, results.cells.size());
  const std::size_t methods = distinct(results, &EstimatorOutline::display).size();
  chart.facets_across = methods == 3 ? 3 : 4;
  chart.facet_width = 150;
  chart.facet_height = 85;
  return chart;
}

struct RankedInterval {
  double distance;  ///< From the truth, in half-lengths of the interval.
  std::size_t replicate;
  TermFit fitted;
  bool covers;
};

std::vector<RankedInterval> ranked_intervals(const CellResults& cell, std::size_t estimator,
                                             const Estimand& estimand) {
  const double truth = estimand.truth;
  std::vector<RankedInterval> intervals;
  cell.records(estimator, [&](const Record& record) {
    if (record.fit.status != FitStatus::converged) return;
    const TermFit fitted = estimand.in(record);
    const double hit = fitted.holds(truth);
    if (std::isnan(hit)) return;
    const double error = std::abs(fitted.estimate - truth);
    const double distance = error == 0                 ? 0
                            : std::isnan(fitted.reach) ? HUGE_VAL
                                                       : error / fitted.reach;
    intervals.push_back({distance, record.replicate, fitted, hit == 1});
  });
  std::stable_sort(intervals.begin(), intervals.end(),
                   [](const auto& a, const auto& b) { return a.distance < b.distance; });
  return intervals;
}

Style dropped_style(double truth) {
  return {truth == 0 ? dark_grey : miss_colour, Marker::cross, 1, 0.6};
}

Facet zip_facet(const StudyView& study, const CellResults& cell, std::size_t estimator,
                const Estimand& estimand) {
  const Metric& metric = find_metric("coverage");
  const Summary coverage = study.summary(cell, estimator, metric);
  Facet facet{.title = study.name_of(cell, estimator),
              .y = linear_axis("Centile of |t|", {0, 100})};
  if (std::isnan(coverage.value)) return facet;
  facet.title += " (" + format_of(study.results(), metric).value(coverage.value) + ")";
  facet.series = {{{light_grey, Marker::none, 1, 0.7}},
                  {{miss_colour, Marker::none, 1, 0.7}},
                  {dropped_style(estimand.truth)}};
  const std::vector<RankedInterval> intervals = ranked_intervals(cell, estimator, estimand);
  for (const std::size_t rank : spread(intervals.size(), most_zip_intervals)) {
    const auto& [distance, replicate, fitted, covers] = intervals[rank];
    const double reach = fitted.reach;
    Datum datum{fitted.estimate,
                100.0 * static_cast<double>(rank + 1) / static_cast<double>(intervals.size()),
                fitted.estimate - reach, fitted.estimate + reach};
    datum.cells = summary_cells(cell, coverage);
    datum.cells.insert(datum.cells.end(), {std::to_string(replicate), covers ? "1" : "0"});
    facet.series[std::isnan(reach) ? 2 : covers ? 0 : 1].data.push_back(std::move(datum));
  }
  return facet;
}

/// Gives the facets of one method the same x axis, since methods differ far more than settings.
void finish_zip_facets(const StudyView& study, const CellResults& cell, double truth,
                       std::vector<Facet>& facets) {
  const std::vector<std::size_t> order = paper_order(cell);
  for (std::size_t i = 0; i < facets.size(); ++i) {
    Extent extent{truth, truth};
    for (std::size_t j = 0; j < facets.size(); ++j) {
      if (cell.estimators[order[j]].display != cell.estimators[order[i]].display) continue;
      for (const DataSeries& series : facets[j].series) {
        for (const Datum& datum : series.data) {
          for (const double x : {datum.x, datum.x_low, datum.x_high}) extent.add(x);
        }
      }
    }
    Facet& facet = facets[i];
    facet.x = linear_axis("95% interval for " + study.term_text(), extent);
    if (facet.series.empty()) {
      facet.notes.push_back({"no intervals"});
      facet.x.ticks.clear();
    } else {
      facet.add_vertical_guide(truth);
      facet.add_horizontal_guide(100 * nominal_level);
    }
  }
}

Facet selection_facet(const StudyView& study, const CellResults& cell, std::size_t estimator) {
  const std::vector<Estimate> shares = selection_frequencies(cell.outline, cell.records, estimator);
  Style signal = study.style_of(cell.estimators[estimator]);
  signal.size = 0.8;
  Facet facet{.title = study.name_of(cell, estimator),
              .y = linear_axis("Share of fits that select it", {0, 1}),
              .series = {{{dark_grey, Marker::none, 1, shares.size() > 60 ? 0.6 : 1.2}},
                         {signal},
                         {.shape = DataSeries::Shape::hidden}}};
  double number = 0;
  for (std::size_t j = 0; j < shares.size(); ++j) {
    const std::string& term = cell.outline.terms[j];
    if (term == "intercept") continue;
    const auto& [value, mcse, fits] = shares[j];
    const bool real = cell.outline.coefficients[j] != 0;
    Datum datum{.x = ++number,
                .y = value,
                .y_low = real ? not_available : 0,
                .y_high = real ? not_available : value};
    datum.cells = summary_cells(cell, {estimator, "selected", term, value, mcse, fits});
    datum.cells.push_back(csv_number(cell.outline.coefficients[j]));
    facet.series[real ? 1 : value > 0 ? 0 : 2].data.push_back(std::move(datum));
  }
  facet.x = whole_number_axis("Covariate", {1, number});
  if (shares.empty() || shares.front().replicates == 0) facet.notes.push_back({"no converged fit"});
  return facet;
}

Facet lollipop_facet(const StudyView& study, const CellResults& cell, const Metric& metric,
                     std::vector<std::string>& names) {
  Facet facet{.title = cell_label(study.results(), cell)};
  for (const std::size_t e : paper_order(cell)) {
    const auto row = static_cast<double>(position_in(names, study.name_of(cell, e)) + 1);
    facet.series.push_back({.style = study.style_of(cell.estimators[e]),
                            .data = {study.datum_at(row, cell, e, metric)}});
  }
  return facet;
}

}  // namespace

std::vector<Chart> lollipop_charts(const StudyView& study, const Metric& metric) {
  const std::vector<std::size_t> cells = study.cells(study.options().most_cell_panels);
  Chart chart = study.chart("lollipop-" + metric.name, study.label_of(metric), cells.size());
  chart.caption = study.caption_of(metric) + " by estimator, with 95% Monte Carlo intervals.";
  std::vector<std::string> names;
  for (const std::size_t i : cells) {
    chart.facets.push_back(lollipop_facet(study, study.results().cells[i], metric, names));
  }
  const Axis values = metric_axis(study.label_of(metric), metric, chart.facets);
  const std::optional<double> reference = reference_value(metric, study.level());
  for (Facet& facet : chart.facets) {
    facet.x = values;
    facet.y = vertical_categories("Estimator", names);
    if (reference) facet.add_vertical_guide(*reference);
    for (DataSeries& series : facet.series) {
      Datum& datum = series.data.front();
      datum = transposed(datum);
      series.stems_from = values.clamp(reference.value_or(0));
      if (std::isnan(datum.x)) facet.notes.push_back({"no value", 0.5, facet.y.fraction(datum.y)});
    }
  }
  chart.facets_across = cells.size() == 4 ? 2 : 3;
  chart.facet_width = 150;
  return {chart};
}

std::vector<Chart> zip_charts(const StudyView& study) {
  std::vector<Chart> charts;
  for (const std::size_t i : study.cells(study.options().most_cell_pages)) {
    const CellResults& cell = study.results().cells[i];
    const std::vector<Estimand> measured = estimands(cell.outline);
    const auto estimand = std::ranges::find(measured, study.term(), &Estimand::name);
    if (estimand == measured.end() || estimand->is_joint()) continue;
    const double truth = estimand->truth;
    Chart chart = cell_chart(study, i, "zip", "Interval coverage");
    chart.caption =
        "Fitted 95% intervals, ranked by the p-value of their t test of the truth, with the "
        "coverage in parentheses. Those that miss should lie above the 95th centile. A dropped "
        "term is a cross at 0. At most 100 evenly ranked fits are drawn.";
    chart.columns.insert(chart.columns.end(), {"replicate", "covers"});
    chart.legend = {{"holds the truth", {light_grey}, true},
                    {"misses it", {miss_colour}, true},
                    {"term dropped", dropped_style(truth)},
                    {"the truth, and the 95th centile", guide_style(), true}};
    for (const std::size_t e : paper_order(cell))
      chart.facets.push_back(zip_facet(study, cell, e, *estimand));
    finish_zip_facets(study, cell, truth, chart.facets);
    charts.push_back(std::move(chart));
  }
  return charts;
}

std::vector<Chart> selection_charts(const StudyView& study) {
  std::vector<Chart> charts;
  for (const std::size_t i : study.cells(study.options().most_cell_pages)) {
    const CellResults& cell = study.results().cells[i];
    Chart chart = cell_chart(study, i, "selection", "Selection");
    chart.caption = "The share of converged fits that select each covariate.";
    chart.footnote += "\nMarkers: covariates with an effect. Bars: those without.";
    chart.columns.emplace_back("truth");
    for (const std::size_t e : paper_order(cell))
      chart.facets.push_back(selection_facet(study, cell, e));
    charts.push_back(std::move(chart));
  }
  return charts;
}

}  // namespace geesim
