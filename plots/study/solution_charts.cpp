#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "plots/drawing/lettering.hpp"
#include "plots/study/study_charts.hpp"
#include "runs/solve/solution.hpp"
#include "support/csv_writer.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

constexpr double narrowest_facet = 130;  // In points, where three stand abreast.

std::vector<std::string> cells_of(const PowerAnswer& answer, const char* part,
                                  std::size_t replicates = 0) {
  std::vector<std::string> cells;
  for (const std::string& level : answer.levels) cells.push_back(csv_text(level));
  cells.insert(cells.end(), {csv_text(answer.estimator), part,
                             replicates > 0 ? std::to_string(replicates) : ""});
  return cells;
}

/// The key's values that were tried, but not those far from an answer, where the curve is flat.
Extent values_shown(const PowerAnswer& answer) {
  Extent extent;
  for (const Tally& tally : answer.tallies) {
    const double ratio = tally.x / answer.value;
    if (answer.status != "found" || !(ratio > 0) || (0.125 <= ratio && ratio <= 8))
      extent.add(tally.x);
  }
  for (const double value : {answer.value, answer.lower, answer.upper}) extent.add(value);
  return extent;
}

Facet answer_facet(const PowerSolution& solution, const PowerAnswer& answer, Style style) {
  const Extent extent = values_shown(answer);
  const bool is_wide = extent.low > 0 && extent.high > 20 * extent.low;
  const bool is_count =
      std::ranges::all_of(answer.tallies, [](const Tally& t) { return t.x == std::round(t.x); });
  Facet facet{.title = solution.place_of(answer),
              .x = (is_wide    ? logarithmic_axis
                    : is_count ? whole_number_axis
                               : linear_axis)(solution.key, extent),
              .y = linear_axis("Power", {0, 1})};
  const auto is_shown = [&](double x) { return extent.low <= x && x <= extent.high; };
  DataSeries curve{{style.colour}, DataSeries::Shape::line};
  for (const auto& [x, power] : answer.curve) {
    if (is_shown(x)) curve.data.push_back({.x = x, .y = power, .cells = cells_of(answer, "curve")});
  }
  style.size = 0.6;
  DataSeries tried{.style = style, .faint_bars = true};
  for (const Tally& tally : answer.tallies) {
    if (!is_shown(tally.x)) continue;
    const Estimate power = share(tally.rejections, tally.replicates);
    tried.data.push_back(estimate_at(tally.x, find_metric("rejection"), power.value, power.mcse));
    tried.data.back().cells = cells_of(answer, "tried", tally.replicates);
  }
  facet.series = {curve, tried};
  facet.add_horizontal_guide(solution.power);
  if (std::isnan(answer.value)) {
    std::string status = answer.status;
    std::ranges::replace(status, '_', ' ');
    facet.notes.push_back({status, 0.5, facet.y.fraction(solution.power < 0.85 ? 0.93 : 0.1)});
    return facet;
  }
  facet.add_vertical_guide(answer.value);
  facet.series.push_back({.style = {"#C8102E", Marker::open_circle, 1, 1.4},
                          .data = {{answer.value, answer.power, answer.lower, answer.upper}}});
  facet.series.back().data[0].cells = cells_of(answer, "answer", answer.replicates);
  const std::string label = value_text(answer.value) + (answer.exceeds_level ? " (!)" : "");
  const double place = facet.x.fraction(answer.value);
  const double offset = 0.03 + text_width(label) / (2 * narrowest_facet);
  facet.notes.push_back({label, place < 0.5 ? place + offset : place - offset, 0.1});
  return facet;
}

}  // namespace

std::vector<Chart> solution_charts(const StudyView& study) {
  const PowerSolution solution = solution_in(study.results().solution);
  Chart chart = study.chart("solve-" + solution.key, "Power of " + solution.test,
                            study.results().cells.size());
  chart.caption =
      "The power at the values that were tried, with 95% Monte Carlo intervals and a smooth curve. "
      "The dashed lines are the goal and the answer. A fit that fails does not reject.";
  chart.columns = solution.factors;
  chart.columns.insert(chart.columns.end(), {"estimator", "part", "replicates"});
  chart.legend = {{fmt::format("the goal, {}", solution.power), guide_style(), true},
                  {"the answer, with its 95% interval", {"#C8102E", Marker::open_circle}}};
  std::vector<std::string> names;
  for (const PowerAnswer& answer : solution.answers) {
    if (answer.tallies.empty()) continue;
    position_in(names, answer.estimator);
    chart.facets.push_back(
        answer_facet(solution, answer, study.style_of({.display = answer.display})));
  }
  if (std::ranges::any_of(solution.answers, &PowerAnswer::exceeds_level)) {
    chart.footnote += "\n(!) The test does not hold its level there.";
  }
  chart.facets_across = names.size() == 2 || chart.facets.size() == 4 ? 2 : 3;
  if (chart.facets.empty()) return {};
  return {chart};
}

}  // namespace geesim
