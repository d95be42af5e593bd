#include "analysis/charts/fit_charts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "estimators/registry.hpp"
#include "metrics/record.hpp"
#include "plots/study/study_view.hpp"
#include "support/csv_writer.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

constexpr std::size_t most_coefficients = 50;
constexpr std::size_t most_named_paths = 7;
constexpr double low_weight = 0.5;

Style method_style(const DataFit& result) { return Palette().style_of(result.options.method); }

/// Makes coefficients of different units comparable.
double sd_of(std::span<const double> column) {
  Moments moments;
  for (const double value : column) moments.add(value);
  return moments.sd().value;
}

double size_of(const Panel& panel, const PathPoint& point) {
  const auto counts = [&panel](const Coefficient& fitted) {
    return !panel.terms[fitted.term].intercept;
  };
  return static_cast<double>(
      std::count_if(point.coefficients.begin(), point.coefficients.end(), counts));
}

/// Hidden if the term is in no model of the path.
DataSeries path_of(const Panel& panel, std::span<const PathPoint> path, std::size_t term) {
  DataSeries series{{light_grey, Marker::none, 1, 0.6}, DataSeries::Shape::hidden};
  const double sd = sd_of(panel.column(term));
  for (const PathPoint& point : path) {
    const double estimate = coefficient_of({.coefficients = point.coefficients}, term).estimate;
    if (estimate != 0) series.shape = DataSeries::Shape::line;
    series.data.push_back({.x = size_of(panel, point),
                           .y = estimate * sd,
                           .cells = {csv_text(panel.terms[term].name), csv_number(estimate),
                                     csv_number(point.lambda), point.chosen ? "1" : "0"}});
  }
  return series;
}

Extent extent_of(const Facet& facet, std::initializer_list<double Datum::*> coordinates) {
  Extent extent;
  for (const DataSeries& series : facet.series) {
    for (const Datum& datum : series.data) {
      for (const auto coordinate : coordinates) extent.add(datum.*coordinate);
    }
  }
  return extent;
}

Chart path_chart(const Dataset& data, const DataFit& result) {
  const Panel& panel = data.panel;
  const std::vector<PathPoint>& path = result.details.path;
  Chart chart{
      .title = "Selection path",
      .caption = "The models that tuning considered. The dashed line marks the one it chose.",
      .columns = {"term", "estimate", "lambda", "chosen"},
      .facet_width = 300};
  if (path.size() < 2) return chart;
  const std::vector<std::size_t> named = strongest_terms(data, result, most_named_paths);
  Facet estimates;
  for (std::size_t term = 0; term < panel.terms.size(); ++term) {
    if (panel.terms[term].intercept || std::count(named.begin(), named.end(), term) > 0) continue;
    DataSeries series = path_of(panel, path, term);
    if (series.shape == DataSeries::Shape::line) estimates.series.push_back(std::move(series));
  }
  const bool has_others = !estimates.series.empty();
  for (std::size_t k = 0; k < named.size(); ++k) {
    DataSeries& series = estimates.series.emplace_back(path_of(panel, path, named[k]));
    series.style = spare_style(k);
    series.style.size = 0.8;
    series.marker_spacing = 1 + path.size() / 25;
    chart.legend.push_back({panel.terms[named[k]].name, series.style, true});
  }
  if (has_others) chart.legend.push_back({"others", estimates.series.front().style, true});

  Facet criterion{.series = {{{"#000000", Marker::circle, 1, 0.6}, DataSeries::Shape::line}}};
  for (const PathPoint& point : path) {
    criterion.series[0].data.push_back(
        {.x = size_of(panel, point),
         .y = point.criterion,
         .cells = {"", "", csv_number(point.lambda), point.chosen ? "1" : "0"}});
  }
  estimates.x = criterion.x =
      whole_number_axis("Covariates in the model", extent_of(criterion, {&Datum::x}));
  estimates.y = linear_axis("Estimate × SD of covariate", extent_of(estimates, {&Datum::y}));
  criterion.y = linear_axis("Criterion", extent_of(criterion, {&Datum::y}));
  chart.facets = {estimates, criterion};
  chart.facet_height = 130;
  for (const PathPoint& point : path) {
    if (!point.chosen) continue;
    for (Facet& facet : chart.facets) facet.add_vertical_guide(size_of(panel, point));
  }
  return chart;
}

Chart coefficient_chart(const Dataset& data, const DataFit& result) {
  const Panel& panel = data.panel;
  std::vector<std::size_t> terms = strongest_terms(data, result, panel.terms.size());
  Chart chart{.title = "Selected coefficients, " + find_method(result.options.method).label,
              .caption =
                  "The selected terms but the intercept, the most significant first, with "
                  "95% intervals. On the right, the change for one SD of the covariate.",
              .footnote = shown_of(most_coefficients, terms.size(), "selected terms"),
              .columns = {"term", "estimate", "se"},
              .facets_across = 2,
              .facet_width = 160};
  terms.resize(std::min(terms.size(), most_coefficients));
  if (terms.empty()) return chart;
  for (const bool standardised : {false, true}) {
    Facet facet{.series = {{method_style(result)}}};
    std::vector<std::string> names;
    for (const std::size_t term : terms) {
      const TermEstimate& own = result.terms[term];
      const double unit = standardised ? sd_of(panel.column(term)) : 1;
      names.push_back(panel.terms[term].name);
      facet.series[0].data.push_back(
          {.x = unit * own.estimate,
           .y = static_cast<double>(names.size()),
           .x_low = unit * own.lower,
           .x_high = unit * own.upper,
           .cells = {csv_text(names.back()), csv_number(own.estimate), csv_number(own.se)}});
    }
    Extent extent = extent_of(facet, {&Datum::x, &Datum::x_low, &Datum::x_high});
    extent.add(0);
    facet.x = linear_axis(standardised ? "Estimate × SD of covariate" : "Estimate", extent);
    facet.y = vertical_categories("Term", names);
    facet.add_vertical_guide(0);
    chart.facets.push_back(std::move(facet));
  }
  return chart;
}

/// Puts y on the scale of asinh, linear near 0 and logarithmic beyond, so that a few gross values
/// do not flatten the rest.
void compress_y(Facet& facet, Extent extent) {
  for (DataSeries& series : facet.series) {
    for (Datum& datum : series.data) datum.y = std::asinh(datum.y);
  }
  facet.y = linear_axis(facet.y.label + " (asinh scale)",
                        {std::asinh(extent.low), std::asinh(extent.high)});
  facet.y.ticks = {{0, "0"}};
  for (int power = 0; power <= std::log10(std::max(extent.high, -extent.low)); ++power) {
    const double size = std::pow(10.0, power);
    if (size <= extent.high) facet.y.ticks.push_back({std::asinh(size), tick_label(size)});
    if (-size >= extent.low)
      facet.y.ticks.insert(facet.y.ticks.begin(), {-std::asinh(size), tick_label(-size)});
  }
}

Chart residual_chart(const Dataset& data, const DataFit& result) {
  const FitDetails& details = result.details;
  Chart chart{.title = "Residuals against leverage",
              .caption =
                  "Each row's standardised residual against the robust distance of its "
                  "covariates from their centre. Its weight is the residual weight times the "
                  "leverage weight.",
              .columns = {"line", "subject", "residual", "weight"},
              .facet_width = 300,
              .facet_height = 190};
  if (details.residual.empty() || details.distance.empty()) return chart;
  std::vector<std::size_t> rows[2];
  for (std::size_t row = 0; row < details.residual.size(); ++row) {
    rows[result.weight(row) < low_weight ? 1 : 0].push_back(row);
  }
  Style marked = method_style(result);
  marked.size = 0.7;
  Facet facet{.series = {{{"#8C8C8C", Marker::plus, 1, 0.45}}, {marked}}};
  std::size_t shown = 0;
  for (const std::size_t kind : {0, 1}) {
    // In order of residual, so that thinning keeps the extremes.
    std::stable_sort(rows[kind].begin(), rows[kind].end(),
                     [&details](std::size_t a, std::size_t b) {
                       return details.residual[a] < details.residual[b];
                     });
    DataSeries& series = facet.series[kind];
    for (const std::size_t i : spread(rows[kind].size(), most_scatter_points)) {
      const std::size_t row = rows[kind][i];
      series.data.push_back(
          {.x = details.distance[row],
           .y = details.residual[row],
           .cells = {std::to_string(data.lines[row]),
                     csv_text(data.subject_labels[subject_of(data.panel, row)]),
                     csv_number(details.residual[row]), csv_number(result.weight(row))}});
    }
    shown += series.data.size();
    chart.legend.push_back({fmt::format("weight {} {}: {}", kind == 0 ? "at least" : "below",
                                        low_weight, counted(rows[kind].size(), "row")),
                            series.style});
  }
  const Extent distances = extent_of(facet, {&Datum::x});
  const bool wide = distances.low > 0 && distances.high > 100;
  facet.x = (wide ? logarithmic_axis : linear_axis)("Robust distance of the covariates", distances);
  Extent residuals = extent_of(facet, {&Datum::y});
  residuals.add(0);
  facet.y = linear_axis("Standardised residual", residuals);
  if (residuals.high - residuals.low > 50) compress_y(facet, residuals);
  facet.add_horizontal_guide(0);
  chart.footnote = shown_of(shown, details.residual.size(), "rows");
  chart.facets = {facet};
  return chart;
}

}  // namespace

std::vector<std::size_t> strongest_terms(const Dataset& data, const DataFit& result,
                                         std::size_t most) {
  std::vector<std::size_t> terms;
  for (std::size_t term = 0; term < result.terms.size(); ++term) {
    if (result.terms[term].selected && !data.panel.terms[term].intercept) terms.push_back(term);
  }
  const auto strength = [&result](std::size_t term) {
    return std::fmax(std::abs(result.terms[term].estimate) / result.terms[term].se, 0);
  };
  std::stable_sort(terms.begin(), terms.end(),
                   [&](std::size_t a, std::size_t b) { return strength(a) > strength(b); });
  terms.resize(std::min(terms.size(), most));
  return terms;
}

std::string shown_of(std::size_t shown, std::size_t all, const std::string& what) {
  return shown < all ? fmt::format("Shown: {} of {} {}.", shown, all, what) : "";
}

std::vector<Chart> fit_charts(const Dataset& data, const DataFit& result) {
  std::vector<Chart> charts = data_charts(data, result);
  for (const auto make : {path_chart, coefficient_chart, residual_chart}) {
    Chart& chart = charts.emplace_back(make(data, result));
    if (!result.selector().empty()) {
      chart.footnote +=
          fmt::format("{}Selector: {}.", chart.footnote.empty() ? "" : " ", result.selector());
    }
    if (!result.converged()) chart.footnote += " The fit did not converge.";
  }
  for (std::size_t i = 0; i < charts.size(); ++i) charts[i].name = fit_chart_names[i];
  std::erase_if(charts, [](const Chart& chart) { return chart.facets.empty(); });
  return charts;
}

}  // namespace geesim
