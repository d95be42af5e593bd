#include "outputs/published/own_comparison.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "geesim/error.hpp"
#include "metrics/estimand.hpp"
#include "outputs/published/comparison_table.hpp"
#include "outputs/published/own_values.hpp"
#include "outputs/tables/labels.hpp"
#include "outputs/tables/narrowing.hpp"
#include "outputs/tables/selectors.hpp"
#include "outputs/tables/table.hpp"
#include "support/csv_writer.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

bool is_level(const std::string& written, const std::string& level) {
  const auto as_number = [](const std::string& text) {
    if (!text.ends_with('%')) return parse_number(text).value_or(not_available);
    return parse_number(trim(text.substr(0, text.size() - 1))).value_or(not_available) / 100;
  };
  return written.empty() || lower_case(written) == lower_case(level) ||
         std::abs(as_number(written) - as_number(level)) <= 1e-12 * std::abs(as_number(level));
}

/// A label, and then a name that tables print, means its estimators alone, even if it is the name
/// of a method too.
std::vector<std::size_t> estimators_meant(const OwnValue& value, const CellResults& cell) {
  const auto names = [&](const std::string& name, const EstimatorOutline& own) {
    if (name.empty()) return true;
    for (const auto property : {&EstimatorOutline::label, &EstimatorOutline::display}) {
      if (std::ranges::count(cell.estimators, name, property) > 0) return own.*property == name;
    }
    return own.answers_to(name);
  };
  std::vector<std::size_t> meant;
  for (std::size_t e = 0; e < cell.estimators.size(); ++e) {
    const EstimatorOutline& own = cell.estimators[e];
    if (names(value.estimator, own) && (value.method == own.method || names(value.method, own)) &&
        is_level(value.tuning, own.tuning) &&
        (is_level(value.correlation, own.correlation) ||
         is_level(value.correlation, correlation_label(own.correlation).text))) {
      meant.push_back(e);
    }
  }
  return meant;
}

// An error that the paper does not give follows from its replicates R: it is binomial for a share,
// and otherwise ours at R replicates. Rounding to d decimals adds the variance 10^(−2d) / 12.
double error_of_published(const OwnValue& value, const Summary& ours) {
  double sampling = std::isnan(value.mcse) ? 0 : value.mcse;
  if (std::isnan(value.mcse) && value.replicates > 0) {
    const auto theirs = static_cast<double>(value.replicates);
    sampling = value.metric->kind == Metric::Kind::share
                   ? share(std::llround(value.value * theirs), value.replicates).mcse
                   : ours.mcse * std::sqrt(static_cast<double>(ours.replicates) / theirs);
  }
  return std::hypot(sampling, std::pow(10.0, -value.decimals) / std::sqrt(12.0));
}

ComparedValue beside_ours(const OwnValue& value, const CellResults& cell, std::size_t estimator) {
  ComparedValue compared{.metric = value.metric,
                         .published = value.value,
                         .ours = find_summary(cell, estimator, value.metric->name, value.term)};
  compared.published_mcse = error_of_published(value, compared.ours);
  if (const auto estimand = find_estimand(cell.outline, value.term);
      estimand && estimand->is_null()) {
    if (value.metric->name == "rejection") compared.ideal = estimand->level;
    if (value.metric->name == "selected") compared.ideal = 0;
  }
  return compared;
}

std::string why_unmatched(const OwnValue& value, const Results& results) {
  for (std::size_t f = 0; f < results.factors.size(); ++f) {
    const std::vector<std::string> levels = levels_of(results, f);
    const auto fits = [&](const std::string& level) { return is_level(value.levels[f], level); };
    if (std::ranges::any_of(levels, fits)) continue;
    return fmt::format("'{}' is no level of {}{}", excerpt(value.levels[f]), results.factors[f],
                       parse_number(value.levels[f]) ? "" : suggestion(value.levels[f], levels));
  }
  const auto has_estimator = [&](const CellResults& cell) {
    return !estimators_meant(value, cell).empty();
  };
  if (std::ranges::any_of(results.cells, has_estimator))
    return "no cell has these levels and this estimator together";
  std::vector<std::string> words{value.estimator, value.method, value.correlation, value.tuning};
  std::erase(words, "");
  return fmt::format("'{}' is none of the estimators, which are {}{}", excerpt(join(words, ", ")),
                     excerpt(join(distinct(results, &EstimatorOutline::label), "; "), 300),
                     suggestion(words.front(), distinct(results, &EstimatorOutline::display)));
}

}  // namespace

OwnComparison compare_with_own_values(const Results& results, const PublishedValues& published) {
  const std::vector<OwnValue> values = read_own_values(published, results);
  OwnComparison comparison{.results = results, .file = published.file};
  std::vector<std::string> terms;
  MetricList metrics;
  for (const OwnValue& value : values) {
    position_in(terms, value.term);
    if (std::ranges::count(metrics, value.metric) == 0) metrics.push_back(value.metric);
  }
  measure_terms(terms, comparison.results);
  add_requested(metrics, comparison.results);

  std::vector<std::string> reasons;
  for (const OwnValue& value : values) {
    const std::size_t before = comparison.rows.size();
    for (std::size_t c = 0; c < results.cells.size(); ++c) {
      const CellResults& cell = comparison.results.cells[c];
      if (!std::ranges::equal(value.levels, cell.outline.levels, is_level)) continue;
      for (const std::size_t e : estimators_meant(value, cell)) {
        comparison.rows.push_back({c, beside_ours(value, cell, e), value.decimals});
        comparison.takes_some_as_exact |= std::isnan(value.mcse) && value.replicates == 0;
      }
    }
    if (comparison.rows.size() > before) continue;
    const std::string reason = why_unmatched(value, results);
    if (position_in(reasons, reason) < comparison.warnings.size()) continue;
    comparison.warnings.push_back(value.place + ": " + reason);
  }
  if (comparison.rows.empty()) throw InputError(comparison.warnings.front());
  for (std::string& warning : comparison.warnings) warning += " (such rows are left out)";
  return comparison;
}

Grid comparison_grid(const OwnComparison& comparison) {
  const Results& results = comparison.results;
  const Settings settings(results);
  Grid grid{.title = title_of(results) + ", beside " + comparison.file,
            .header = {{}},
            .label_columns = results.factors.size() + 2};
  std::vector<GridCell>& headings = grid.header[0].cells;
  for (std::size_t f = 0; f < results.factors.size(); ++f)
    headings.emplace_back(factor_heading(results, f));
  headings.insert(headings.end(), {"Method", "Metric", "Published", "Ours", "z"});
  for (const auto& [c, value, decimals] : comparison.rows) {
    const CellResults& cell = results.cells[c];
    MetricFormat format(*value.metric);
    format.make_room(value.ours.value, value.ours.replicates);
    GridRow row{{cell.outline.levels.begin(), cell.outline.levels.end()}};
    const std::string term =
        value.ours.term.empty() ? "" : " of " + term_label(results, value.ours.term).text;
    const std::string error =
        std::isnan(value.ours.value) ? "" : " (" + format.error(value.ours.mcse) + ")";
    row.cells.insert(
        row.cells.end(),
        {settings.name_of(cell, value.ours.estimator), value.metric->label + term,
         fixed(value.published, std::min(decimals, 6)), format.value(value.ours.value) + error,
         fixed(value.z(), 1) + mark_of(value.verdict())});
    grid.rows.push_back(std::move(row));
  }
  blank_repeats(grid.rows, grid.label_columns - 1, results.factors.size());
  grid.notes = {
      partial_notice(results), selector_note(results),
      "Our Monte Carlo standard errors are in parentheses. z is ours less the published, in "
      "combined standard errors: = within three, + better, ! worse, x different where neither is "
      "better."};
  if (comparison.takes_some_as_exact) {
    grid.notes.emplace_back(
        "A published value with neither 'mcse' nor 'replicates' is taken as exact but for its "
        "rounding, "
        "so chance can look like a difference.");
  }
  std::erase(grid.notes, "");
  return grid;
}

Grid agreement_grid(const OwnComparison& comparison) {
  Grid grid{.title = "Agreement of " + comparison.results.name + " with " + comparison.file,
            .header = {{{"Metric", "Agree", "Better", "Worse", "Different", "No value"}}},
            .notes = {partial_notice(comparison.results), selector_note(comparison.results),
                      "Values agree if they lie within three combined standard errors."}};
  std::erase(grid.notes, "");
  std::vector<std::string> metrics;
  for (const OwnComparison::Row& row : comparison.rows)
    position_in(metrics, row.value.metric->label);
  for (const std::string& metric : metrics) {
    std::vector<Verdict> verdicts;
    for (const OwnComparison::Row& row : comparison.rows) {
      if (row.value.metric->label == metric) verdicts.push_back(row.value.verdict());
    }
    GridRow row{
        {metric, share_of_rows(std::ranges::count(verdicts, Verdict::agree), verdicts.size())}};
    for (const Verdict verdict :
         {Verdict::ours_better, Verdict::published_better, Verdict::differ, Verdict::missing}) {
      row.cells.emplace_back(std::to_string(std::ranges::count(verdicts, verdict)));
    }
    grid.rows.push_back(std::move(row));
  }
  return grid;
}

std::string comparison_csv_rows(const OwnComparison& comparison) {
  std::string csv;
  for (const auto& [c, value, decimals] : comparison.rows) {
    const CellResults& cell = comparison.results.cells[c];
    const PublishedRow published{comparison.file, cell_label(comparison.results, cell)};
    csv += csv_line(comparison_cells(
        {&published, &comparison.results, &cell, &cell.estimators[value.ours.estimator]}, value));
  }
  return csv;
}

}  // namespace geesim
