#include <fmt/core.h>

#include <algorithm>

#include "outputs/published/comparison_table.hpp"
#include "outputs/tables/labels.hpp"
#include "plots/study/study_charts.hpp"
#include "support/csv_writer.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using ComparedRows = std::vector<ComparedRow>;

struct EfficiencyPanel {
  char letter;
  const char* table;
  const char* errors;
};

struct EfficiencyFigure {
  const char* design;
  EfficiencyPanel panels[2];
};

constexpr EfficiencyFigure efficiency_figures[] = {
    {"n = 100, p = 20", {{'A', "1", "t(3)"}, {'B', "4", "normal"}}},
    {"n = 200, p = 28", {{'C', "2", "t(3)"}, {'D', "5", "normal"}}},
    {"n = 100, p = 300", {{'E', "3", "t(3)"}, {'F', "6", "normal"}}}};

template <typename Keep>
ComparedRows those(std::span<const ComparedRow> rows, Keep keep) {
  ComparedRows kept;
  std::copy_if(rows.begin(), rows.end(), std::back_inserter(kept), keep);
  return kept;
}

ComparedRows with(std::span<const ComparedRow> rows, std::string PublishedRow::*label,
                  const std::string& value) {
  return those(rows, [&](const ComparedRow& row) { return row.published->*label == value; });
}

std::vector<std::string> values_of(std::span<const ComparedRow> rows,
                                   std::string PublishedRow::*label) {
  std::vector<std::string> values;
  for (const ComparedRow& row : rows) position_in(values, row.published->*label);
  return values;
}

std::vector<ComparedRows> by_run(std::span<const ComparedRow> rows) {
  std::vector<ComparedRows> runs;
  for (const Agreement& agreement : agreements(rows)) {
    runs.push_back(those(rows, [&](const ComparedRow& row) { return row.run == agreement.run; }));
  }
  return runs;
}

std::vector<std::string> robust_methods(const ComparedRows& rows) {
  std::vector<std::string> methods = values_of(rows, &PublishedRow::method);
  std::erase(methods, "SGEE");
  return methods;
}

DataSeries efficiency_series(const ComparedRows& rows, std::vector<std::string>& cases,
                             double shift) {
  const Metric& metric = find_metric("relative_efficiency");
  DataSeries series{Palette().style_of(rows.front().published->method), DataSeries::Shape::line};
  for (const ComparedRow& row : rows) {
    const Summary summary = find_summary(*row.cell, row.values.front().ours.estimator, metric.name);
    const auto x = static_cast<double>(position_in(cases, row.published->level) + 1);
    Datum& datum =
        series.data.emplace_back(estimate_at(x + shift, metric, summary.value, summary.mcse));
    datum.cells = comparison_cells(row, {.metric = &metric, .ours = summary});
  }
  return series;
}

/// A row of facets, one for each working correlation.
void add_efficiency_panel(const EfficiencyPanel& panel, const ComparedRows& run, Chart& chart) {
  const ComparedRows rows = with(run, &PublishedRow::table, panel.table);
  if (rows.empty()) return;
  const std::vector<std::string> methods = robust_methods(run);
  std::vector<std::string> cases = values_of(rows, &PublishedRow::level);
  const std::size_t first = chart.facets.size();
  for (const std::string& correlation : values_of(run, &PublishedRow::correlation)) {
    Facet facet{fmt::format("{}: {} errors, {}", panel.letter, panel.errors,
                            correlation_label(correlation).text),
                horizontal_categories("Contamination", cases)};
    for (std::size_t m = 0; m < methods.size(); ++m) {
      const ComparedRows own = with(with(rows, &PublishedRow::correlation, correlation),
                                    &PublishedRow::method, methods[m]);
      const double shift =
          0.14 * (static_cast<double>(m) - static_cast<double>(methods.size() - 1) / 2);
      if (!own.empty()) facet.series.push_back(efficiency_series(own, cases, shift));
    }
    chart.facets.push_back(std::move(facet));
  }
  const std::span<Facet> added = std::span(chart.facets).subspan(first);
  const Axis axis =
      metric_axis("Efficiency relative to SGEE", find_metric("relative_efficiency"), added);
  for (Facet& facet : added) {
    facet.y = axis;
    facet.add_horizontal_guide(1);
  }
  chart.facets_across = added.size();
  chart.name += panel.letter;
}

/// A row of facets, one for each method, whose axes have the same range.
void add_published_row(const Metric& metric, const ComparedRows& run, Chart& chart) {
  const std::size_t first = chart.facets.size();
  Facet both{.series = {{}}};
  for (const std::string& method : values_of(run, &PublishedRow::method)) {
    DataSeries series{.style = Palette().style_of(method), .faint_bars = true};
    series.style.size = 0.6;
    for (const ComparedRow& row : with(run, &PublishedRow::method, method)) {
      const ComparedValue& value = row.value_of(metric.name);
      const Datum published = estimate_at(0, metric, value.published, value.published_mcse);
      Datum datum = estimate_at(value.published, metric, value.ours.value, value.ours.mcse);
      both.series[0].data.insert(both.series[0].data.end(), {published, datum});
      datum.x_low = published.y_low;
      datum.x_high = published.y_high;
      datum.cells = comparison_cells(row, value);
      series.data.push_back(std::move(datum));
    }
    chart.facets.push_back({.title = method, .series = {series}});
  }
  const Axis axis = metric_axis("Our " + metric.label, metric, {&both, 1});
  for (Facet& facet : std::span(chart.facets).subspan(first)) {
    facet.x = facet.y = axis;
    facet.x.label = "Published " + metric.label;
    facet.guides.push_back({axis.from, axis.from, axis.to, axis.to});
  }
  chart.facets_across = chart.facets.size() - first;
}

}  // namespace

std::vector<Chart> efficiency_charts(std::span<const ComparedRow> rows) {
  std::vector<Chart> charts;
  for (const ComparedRows& run : by_run(rows)) {
    if (robust_methods(run).empty()) continue;
    for (const EfficiencyFigure& figure : efficiency_figures) {
      Chart chart{
          .name = "relative-efficiency-",
          .title =
              fmt::format("Relative efficiency, {}, tuning: {}", figure.design, run.front().run),
          .caption = fmt::format(
              "SGEE's AMSE over each method's at the same working correlation, with 95% "
              "Monte Carlo intervals. Panel {} is the study of Table {}, and {} that of Table {}.",
              figure.panels[0].letter, figure.panels[0].table, figure.panels[1].letter,
              figure.panels[1].table),
          .footnote = selector_note(run) + '\n' + join(partial_notices(run), " "),
          .columns = comparison_columns()};
      for (const std::string& method : robust_methods(run)) {
        chart.legend.push_back({method, Palette().style_of(method), true});
      }
      for (const EfficiencyPanel& panel : figure.panels) add_efficiency_panel(panel, run, chart);
      chart.name += "-" + run.front().run;
      if (!chart.facets.empty()) charts.push_back(std::move(chart));
    }
  }
  return charts;
}

std::vector<Chart> published_charts(std::span<const ComparedRow> rows) {
  std::vector<Chart> charts;
  for (const ComparedRows& run : by_run(rows)) {
    const std::vector<std::string> tables = values_of(run, &PublishedRow::table);
    Chart chart{
        .name = "published-" + run.front().run,
        .title = fmt::format("Ours against the published Table{} {}, tuning: {}",
                             tables.size() > 1 ? "s" : "", join(tables, ", "), run.front().run),
        .caption =
            "Each point is a row of the paper's tables, with the 95% Monte Carlo "
            "intervals of both values. On the dashed line they are equal.",
        .footnote = selector_note(run) + '\n' + join(partial_notices(run), " "),
        .columns = comparison_columns(),
        .facet_width = 100,
        .facet_height = 96};
    for (const char* metric : {"cf", "mmspe"}) add_published_row(find_metric(metric), run, chart);
    charts.push_back(std::move(chart));
  }
  return charts;
}

}  // namespace geesim
