// The charts that follow each estimator from cell to cell.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "outputs/tables/labels.hpp"
#include "plots/study/study_charts.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

constexpr std::size_t most_lines = 7;  // In one panel.
constexpr std::size_t most_loop_panels = 3;
constexpr std::size_t most_named_levels = 5;

/// Estimators that share a panel: one setting, and each method at most once.
struct Group {
  std::string setting;
  std::vector<std::string> methods;
};

/// Variants of one method look alike, so each has a panel of its own.
std::string setting_of(const StudyView& study, const CellResults& cell, std::size_t estimator) {
  const EstimatorOutline& own = cell.estimators[estimator];
  return method_label(cell, estimator) == own.display ? study.setting_of(own) : stated_label(own);
}

std::vector<Group> groups_of(const StudyView& study) {
  std::vector<std::string> settings;
  std::vector<std::vector<std::string>> methods;
  for (const CellResults& cell : study.results().cells) {
    for (const std::size_t e : paper_order(cell)) {
      const std::size_t position = position_in(settings, setting_of(study, cell, e));
      methods.resize(settings.size());
      position_in(methods[position], cell.estimators[e].display);
    }
  }
  std::vector<Group> groups;
  for (std::size_t s = 0; s < settings.size(); ++s) {
    const std::size_t panels = (methods[s].size() + most_lines - 1) / most_lines;
    for (std::size_t m = 0; m < methods[s].size(); ++m) {
      if (m % ((methods[s].size() + panels - 1) / panels) == 0) groups.push_back({settings[s]});
      groups.back().methods.push_back(methods[s][m]);
    }
  }
  return groups;
}

/// A cell, and where it lies along the x axis.
struct Stop {
  double x;
  const CellResults* cell;
};

/// A line for each of the group's methods. It breaks where a cell has no value.
Facet group_facet(const StudyView& study, const Metric& metric, const Group& group,
                  std::span<const Stop> stops, std::vector<LegendEntry>& legend) {
  Facet facet{.title = group.setting};
  bool has_values = false;
  for (const std::string& method : group.methods) {
    DataSeries series{.style = study.style_of({.display = method}),
                      .shape = DataSeries::Shape::line,
                      .faint_bars = true};
    for (const auto& [x, cell] : stops) {
      Datum& datum = series.data.emplace_back(Datum{x});
      for (std::size_t e = 0; e < cell->estimators.size(); ++e) {
        if (cell->estimators[e].display != method) continue;
        if (setting_of(study, *cell, e) == group.setting)
          datum = study.datum_at(x, *cell, e, metric);
      }
      has_values = has_values || !std::isnan(datum.y);
    }
    const auto listed = [&method](const LegendEntry& entry) { return entry.label == method; };
    if (std::none_of(legend.begin(), legend.end(), listed))
      legend.push_back({method, series.style, true});
    if (stops.size() > 10) series.style.size = 0.7;
    facet.series.push_back(std::move(series));
  }
  if (!has_values) facet.notes.push_back({"no value"});
  return facet;
}

void share_metric_axis(const StudyView& study, const Metric& metric, std::span<Facet> facets) {
  const Axis values = metric_axis(study.label_of(metric), metric, facets);
  for (Facet& facet : facets) {
    facet.y = values;
    if (const auto reference = reference_value(metric, study.level()))
      facet.add_horizontal_guide(*reference);
  }
}

/// "20%" is 0.2. Not available if the level is no number.
double number_of(std::string_view level) {
  if (!level.ends_with('%')) return parse_number(level).value_or(not_available);
  return parse_number(trim(level.substr(0, level.size() - 1))).value_or(not_available) / 100;
}

/// Nothing unless the factor has several levels, all numbers. A few levels are themselves the
/// ticks.
std::optional<Axis> factor_axis(const Results& results, std::size_t factor) {
  Extent extent;
  std::vector<Tick> ticks;
  for (const std::string& level : levels_of(results, factor)) {
    if (std::isnan(number_of(level))) return std::nullopt;
    extent.add(number_of(level));
    ticks.push_back({number_of(level), level});
  }
  if (!(extent.low < extent.high)) return std::nullopt;
  std::sort(ticks.begin(), ticks.end(),
            [](const Tick& a, const Tick& b) { return a.position < b.position; });
  // Levels such as 50, 100, 200, 400 have their middle nearer the geometric mean.
  const double middle =
      (ticks[ticks.size() / 2].position + ticks[(ticks.size() - 1) / 2].position) / 2;
  const bool geometric = extent.low > 0 && 2 * middle < std::sqrt(extent.low * extent.high) +
                                                            (extent.low + extent.high) / 2;
  Axis axis = (geometric ? logarithmic_axis : linear_axis)(factor_words(results, factor), extent);
  if (ticks.size() <= 6) axis.ticks = std::move(ticks);
  return axis;
}

/// The cells that differ in one factor alone.
struct Slice {
  std::string label;
  std::vector<Stop> stops;
  bool named = false;  ///< The user asked for one of its cells.
};

/// Where a cell lies along the x axis.
using Abscissa = std::function<double(const CellResults&)>;

std::vector<Slice> slices_along(const StudyView& study, std::size_t factor, const Abscissa& x_of,
                                std::size_t most) {
  const Results& results = study.results();
  std::vector<std::string> keys;
  std::vector<Slice> slices;
  const std::vector<std::size_t> named = study.cells(0);
  for (std::size_t i = 0; i < results.cells.size(); ++i) {
    const CellResults& cell = results.cells[i];
    if (std::isnan(x_of(cell))) continue;
    std::vector<std::string> others = cell.outline.levels;
    others[factor].clear();
    const std::size_t position = position_in(keys, join(others, "\x1F"));
    if (position == slices.size()) slices.push_back({cell_label(results, cell, factor)});
    slices[position].stops.push_back({x_of(cell), &cell});
    slices[position].named |= std::binary_search(named.begin(), named.end(), i);
  }
  if (named.empty()) {
    for (const std::size_t i : sample_of_grid(slices.size(), most)) slices[i].named = true;
  }
  std::erase_if(slices, [](const Slice& slice) { return !slice.named; });
  for (Slice& slice : slices) {
    std::sort(slice.stops.begin(), slice.stops.end(),
              [](const Stop& a, const Stop& b) { return a.x < b.x; });
  }
  return slices;
}

/// A line for each method along one factor, with a panel for each combination of the others.
Chart chart_along(const StudyView& study, const Metric& metric, std::size_t factor,
                  const Axis& axis, const Abscissa& x_of, const std::string& kind) {
  const std::vector<Group> groups = groups_of(study);
  const std::size_t most_slices =
      std::max<std::size_t>(study.options().most_cell_panels / groups.size(), 1);
  const std::vector<Slice> slices = slices_along(study, factor, x_of, most_slices);
  std::size_t cells = 0;
  for (const Slice& slice : slices) cells += slice.stops.size();
  Chart chart =
      study.chart(kind + "-" + study.results().factors[factor], study.label_of(metric), cells);
  chart.caption =
      study.caption_of(metric) +
      " along a factor, with 95% Monte Carlo intervals. Methods are drawn slightly apart.";
  for (const Slice& slice : slices) {
    for (const Group& group : groups) {
      Facet facet = group_facet(study, metric, group, slice.stops, chart.legend);
      facet.title =
          slice.label + (slice.label.empty() || facet.title.empty() ? "" : ", ") + facet.title;
      facet.x = axis;
      facet.dodge();
      chart.facets.push_back(std::move(facet));
    }
  }
  share_metric_axis(study, metric, chart.facets);
  chart.facets_across = groups.size() == 2 || chart.facets.size() == 4 ? 2 : 3;
  chart.facet_height = chart.facets.size() > 6 ? 90 : 130;
  return chart;
}

std::vector<Chart> charts_along_numbers(const StudyView& study, const Metric& metric,
                                        const std::string& kind) {
  std::vector<Chart> charts;
  for (std::size_t f = 0; f < study.results().factors.size(); ++f) {
    const auto level = [f](const CellResults& cell) { return number_of(cell.outline.levels[f]); };
    if (const std::optional<Axis> axis = factor_axis(study.results(), f)) {
      charts.push_back(chart_along(study, metric, f, *axis, level, kind));
    }
  }
  return charts;
}

void make_steps(DataSeries& series) {
  series.shape = DataSeries::Shape::steps;
  series.marker_spacing = stride_through(series.data.size(), 40);
  std::vector<Datum> steps;
  for (std::size_t i = 0; i < series.data.size(); ++i) {
    const Datum& datum = series.data[i];
    steps.push_back({.x = datum.x, .y = datum.y, .x_low = datum.x - 0.5, .cells = datum.cells});
    const bool ends = i + 1 == series.data.size() || std::isnan(series.data[i + 1].y);
    if (ends && !std::isnan(datum.y)) steps.push_back({.y = datum.y, .x_low = datum.x + 0.5});
  }
  series.data = std::move(steps);
}

/// The key of a nested loop: a staircase through each factor's levels. Of many levels it names the
/// first and the last.
Facet levels_facet(const Results& results, const Axis& cells) {
  Facet facet{.x = cells, .y = {.to = 0.3, .categorical = true}};
  double top = 1;
  for (std::size_t f = 0; f < results.factors.size(); ++f) {
    std::vector<std::string> levels = levels_of(results, f);
    const bool many = levels.size() > most_named_levels;
    const double rise = many ? 2 / static_cast<double>(levels.size() - 1) : 1;
    const auto row_of = [&](std::size_t level) { return top + rise * static_cast<double>(level); };
    for (const std::size_t level : spread(levels.size(), many ? 2 : levels.size())) {
      facet.y.ticks.push_back(
          {row_of(level), level_label(factor_words(results, f), levels[level])});
    }
    DataSeries& series = facet.series.emplace_back(DataSeries{{dark_grey, Marker::none, 1, 0.8}});
    for (const CellResults& cell : results.cells) {
      series.data.push_back({static_cast<double>(series.data.size() + 1),
                             row_of(position_in(levels, cell.outline.levels[f]))});
    }
    make_steps(series);
    top = row_of(levels.size() - 1) + 1.4;
  }
  facet.y.from = top - 0.7;
  return facet;
}

}  // namespace

std::vector<Chart> trend_charts(const StudyView& study, const Metric& metric) {
  return charts_along_numbers(study, metric, "trend-" + metric.name);
}

std::vector<Chart> power_charts(const StudyView& study) {
  const Results& results = study.results();
  const Metric& metric = find_metric("rejection");
  const auto truth = [&](const CellResults& cell) {
    return true_value(cell.outline, study.term());
  };
  Extent truths;
  for (const CellResults& cell : results.cells) truths.add(truth(cell));
  const Axis axis = linear_axis("True value of " + study.term_text(), truths);
  const bool is_test = find_test(results, study.term()) != nullptr;
  const std::string kind = is_test ? "power-" + study.term() : "power";
  const auto varies = [](const Slice& slice) {
    return slice.stops.front().x < slice.stops.back().x;
  };
  std::vector<Chart> charts;
  for (std::size_t f = 0; f < results.factors.size(); ++f) {
    if (std::ranges::none_of(slices_along(study, f, truth, results.cells.size()), varies)) continue;
    charts.push_back(chart_along(study, metric, f, axis, truth, kind));
  }
  const bool is_reported = std::ranges::count(asked_terms(results), study.term()) > 0;
  if (charts.empty() && is_reported) charts = charts_along_numbers(study, metric, kind);
  if (charts.empty() && is_test && study.options().term.empty() &&
      !applies_to(find_metric("bias"), results, study.term())) {
    charts = lollipop_charts(study, metric);
    charts.front().name += "-" + study.term();
    return charts;
  }
  const auto is_null = [&](const CellResults& cell) { return truth(cell) == 0; };
  for (Chart& chart : charts) {
    chart.caption =
        "The share of converged fits that reject, with 95% Monte Carlo intervals. Where the "
        "null hypothesis holds it is the type I error, and should lie on the dashed line; "
        "elsewhere "
        "it is the power. A fit that drops the term does not reject. Methods are drawn slightly "
        "apart.";
    chart.legend.push_back({fmt::format("nominal level, {}", study.level()), guide_style(), true});
    if (is_reported || std::ranges::none_of(results.cells, is_null)) continue;
    chart.footnote += "\nFor the type I error, name the term under 'report' or --report.";
  }
  return charts;
}

std::vector<Chart> nested_loop_charts(const StudyView& study, const Metric& metric) {
  const Results& results = study.results();
  if (results.factors.size() < 2 || results.cells.size() < 2) return {};
  std::vector<Stop> stops;
  for (const CellResults& cell : results.cells)
    stops.push_back({static_cast<double>(stops.size() + 1), &cell});
  Axis cells = whole_number_axis("Cell", {1, stops.back().x});
  cells.from = 0.5;
  cells.to = stops.back().x + 0.5;
  std::erase_if(cells.ticks,
                [&cells](const Tick& tick) { return cells.clamp(tick.position) != tick.position; });

  const std::vector<Group> groups = groups_of(study);
  std::vector<Chart> charts;
  for (std::size_t first = 0; first < groups.size(); first += most_loop_panels) {
    Chart chart = study.chart("nested-loop-" + metric.name, study.label_of(metric), stops.size());
    chart.caption =
        study.caption_of(metric) + " in every cell. The lowest panel gives the cells' levels.";
    for (std::size_t g = first; g < std::min(first + most_loop_panels, groups.size()); ++g) {
      Facet& facet =
          chart.facets.emplace_back(group_facet(study, metric, groups[g], stops, chart.legend));
      facet.x = cells;
      std::for_each(facet.series.begin(), facet.series.end(), make_steps);
    }
    share_metric_axis(study, metric, chart.facets);
    chart.facet_width = 400;
    chart.facet_height = chart.facets.size() > 1 ? 90 : 150;
    chart.facets.push_back(levels_facet(results, cells));
    chart.one_page = true;
    charts.push_back(std::move(chart));
  }
  return charts;
}

}  // namespace geesim
