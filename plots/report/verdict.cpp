#include "plots/report/verdict.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "metrics/estimand.hpp"
#include "outputs/published/comparison_table.hpp"
#include "outputs/tables/cautions.hpp"
#include "outputs/tables/labels.hpp"
#include "plots/study/figures.hpp"
#include "plots/study/palette.hpp"
#include "runs/solve/solution.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

/// "0.04 to 0.07", or one number if the two print alike.
template <typename Print>
std::string span_of(const Extent& extent, Print print) {
  const std::string low = print(extent.low);
  return low == print(extent.high) ? low : low + " to " + print(extent.high);
}

std::string span_of(const Extent& extent, int digits) {
  return span_of(extent, [digits](double value) { return significant(value, digits); });
}

std::string span_of(const Extent& extent, const Results& results, const char* metric) {
  const MetricFormat format = format_of(results, find_metric(metric));
  return span_of(extent, [&format](double value) { return format.value(value); });
}

std::string describe_tests(const Results& results, const std::string& term,
                           std::span<const LiberalTest> all_liberal) {
  Extent size;
  Extent power;
  for (const CellResults& cell : results.cells) {
    const std::optional<Estimand> estimand = find_estimand(cell.outline, term);
    for (std::size_t e = 0; estimand && e < cell.estimators.size(); ++e) {
      (estimand->is_null() ? size : power).add(find_summary(cell, e, "rejection", term).value);
    }
  }
  std::vector<std::string> liberal;
  for (const LiberalTest& test : all_liberal) {
    if (test.term == term) position_in(liberal, test.name);
  }
  std::vector<std::string> parts;
  if (!size.empty()) {
    parts.push_back(fmt::format(
        "the type I error is {}, {} clearly above {}{}", span_of(size, results, "rejection"),
        liberal.empty() ? "nowhere" : "and", level_of(results, term),
        liberal.empty() ? "" : " for " + excerpt(in_a_sentence(liberal), 120)));
  }
  if (!power.empty()) parts.push_back("the power is " + span_of(power, results, "rejection"));
  if (parts.empty()) parts.emplace_back("no estimator gave the standard errors for one");
  return fmt::format("Test of {}: {}.", term_label(results, term).text, join(parts, "; "));
}

Extent extent_of(const DataResults& results, const char* metric,
                 double DataResults::Value::*side = &DataResults::Value::ours) {
  Extent extent;
  for (const DataResults::Column& column : results.estimators) {
    extent.add(column.summary(metric).*side);
  }
  return extent;
}

Chart data_chart(const DataResults& results) {
  const bool validated = !extent_of(results, "mse_cv").empty();
  const std::string label = validated ? "Cross-validation error" : "Terms selected";
  Chart chart{
      .title = results.title, .caption = label + ", by estimator.", .footnote = results.selectors};
  const Style ours{"#000000", Marker::circle};
  const Style published{dark_grey, Marker::cross};
  if (results.has_published) chart.legend = {{"ours", ours}, {"published", published}};
  Facet facet{.series = {{.style = ours, .stems_from = 0}, {published}}};
  std::vector<std::string> names;
  Extent extent{0, 0};
  for (const DataResults::Column& column : results.estimators) {
    names.push_back(column.name());
    const DataResults::Value value = column.summary(validated ? "mse_cv" : "terms");
    facet.series[0].data.push_back({value.ours, static_cast<double>(names.size())});
    facet.series[1].data.push_back({value.published, static_cast<double>(names.size())});
    extent.add(value.ours);
    extent.add(value.published);
  }
  facet.x = linear_axis(label, extent);
  facet.y = vertical_categories("Estimator", names);
  chart.facets = {facet};
  return chart;
}

}  // namespace

std::string describe(const Agreement& agreement) {
  return fmt::format(
      "Under the tuning \"{}\", correct selection agrees with the published rows in {}, is better "
      "in {} and worse in {}. Prediction error is at most 1.5 times the published in {}.",
      agreement.run, share_of_rows(agreement.cf_agrees, agreement.rows), agreement.cf_better,
      agreement.cf_worse, share_of_rows(agreement.mmspe_near, agreement.rows));
}

std::vector<std::string> describe(const Results& results) {
  constexpr std::size_t most_terms = 3;
  if (!results.solution.empty()) return {headline_of(solution_in(results.solution))};
  std::vector<std::string> sentences;
  const std::vector<LiberalTest> liberal = liberal_tests(results);
  for (const std::string& term : asked_terms(results)) {
    if (sentences.size() < most_terms) sentences.push_back(describe_tests(results, term, liberal));
  }
  if (distinct(results, &EstimatorOutline::label).size() > 1) return sentences;
  Extent correct;
  Extent error;
  for (const CellResults& cell : results.cells) {
    correct.add(find_summary(cell, 0, "cf").value);
    error.add(find_summary(cell, 0, "mmspe").value);
  }
  if (error.empty()) return sentences;
  if (!selects_terms(results)) {
    sentences.push_back(fmt::format("The median prediction error of {} is {}.",
                                    results.cells[0].estimators[0].display,
                                    span_of(error, results, "mmspe")));
    return sentences;
  }
  sentences.push_back(
      fmt::format("The rate of correct selection of {} is {}, and its median prediction error {}.",
                  results.cells[0].estimators[0].display, span_of(correct, results, "cf"),
                  span_of(error, results, "mmspe")));
  return sentences;
}

std::string describe(const DataResults& results) {
  const Extent terms = extent_of(results, "terms");
  if (terms.empty()) return results.title + ": every fit failed.";
  std::string text = fmt::format("{}: the fits select {} terms", results.title, span_of(terms, 1));
  if (const Extent differences = extent_of(results, "selection_differences");
      !differences.empty()) {
    text += fmt::format(", and differ from the paper's in at most {:.0f}", differences.high);
  }
  if (const Extent ours = extent_of(results, "mse_cv"); !ours.empty()) {
    text += ". The cross-validation error is " + span_of(ours, 2);
    const Extent published = extent_of(results, "mse_cv", &DataResults::Value::published);
    if (!published.empty()) text += ", where the paper has " + span_of(published, 2);
  }
  return text + '.';
}

std::vector<Chart> lead_figure(std::span<const Results> studies,
                               std::span<const DataResults> real_data) {
  if (studies.empty()) return {data_chart(real_data.front())};
  const auto is_small = [](const Chart& chart) { return chart.facets.size() <= 4; };
  for (const FigureKind kind : {FigureKind::published, FigureKind::solution, FigureKind::power,
                                FigureKind::trend, FigureKind::lollipop}) {
    const bool of_paper = kind == FigureKind::published;
    const FigureOptions options{
        .kinds = {kind}, .metrics = parse_metrics("mmspe"), .most_cell_panels = 3};
    const std::vector<Chart> charts =
        make_figures(of_paper ? studies : studies.first(1), options).flatten();
    if (!charts.empty() && (of_paper || is_small(charts.front()))) return {charts.front()};
  }
  return {};
}

}  // namespace geesim
