#include "outputs/tables/narrowing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "geesim/error.hpp"
#include "metrics/estimand.hpp"
#include "outputs/tables/labels.hpp"
#include "outputs/tables/selection.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

std::vector<std::size_t> cells_with_levels(std::string_view list, const Results& results) {
  std::map<std::string, std::pair<std::size_t, std::string>> meanings;  // To a factor and a level.
  std::vector<std::string> choices;
  for (std::size_t f = 0; f < results.factors.size(); ++f) {
    for (const std::string& level : levels_of(results, f)) {
      choices.push_back(results.factors[f] + "=" + level);
      meanings.try_emplace(choices.back(), f, level);
      meanings.try_emplace(results.factors[f] + " = " + level, f, level);
      if (parse_number(level)) continue;  // It would read as the number of a cell.
      // A level that two factors have needs its factor.
      const auto [alone, is_new] = meanings.try_emplace(level, f, level);
      if (!is_new) alone->second.first = results.factors.size();
    }
  }
  if (choices.empty()) throw InputError("--cells: " + results.name + " has no factors");
  std::erase_if(meanings,
                [&](const auto& one) { return one.second.first == results.factors.size(); });
  std::map<std::size_t, std::set<std::string>> wanted;
  const auto is_known = [&](const std::string& name) { return meanings.contains(name); };
  for (const std::string& name : names_in(list, "--cells", "levels", choices, is_known)) {
    wanted[meanings[name].first].insert(meanings[name].second);
  }
  std::vector<std::size_t> cells;
  for (std::size_t c = 0; c < results.cells.size(); ++c) {
    const auto has_one = [&](const auto& levels) {
      return levels.second.contains(results.cells[c].outline.levels[levels.first]);
    };
    if (std::ranges::all_of(wanted, has_one)) cells.push_back(c);
  }
  if (cells.empty()) throw InputError("--cells: no cell has these levels together");
  return cells;
}

std::vector<std::size_t> cells_named(std::string_view list, const Results& results) {
  if (list != "all" && list.find_first_not_of("0123456789,- ") != list.npos) {
    return cells_with_levels(list, results);
  }
  std::vector<CellRange> ranges;
  try {
    ranges = parse_cell_ranges(list);
  } catch (const InputError& error) {
    throw InputError(fmt::format("--cells: {}", error.what()));
  }
  return cells_in(ranges, results.cells.size(), results.name);
}

void keep_estimators_of(CellResults& cell, std::span<const std::string> labels) {
  std::vector<std::size_t> kept;
  std::vector<EstimatorOutline> estimators;
  std::vector<Summary> summaries;
  for (std::size_t e = 0; e < cell.estimators.size(); ++e) {
    if (std::ranges::count(labels, cell.estimators[e].label) == 0) continue;
    for (const Summary& summary : cell.summaries) {
      if (summary.estimator == e) summaries.emplace_back(summary).estimator = kept.size();
    }
    kept.push_back(e);
    estimators.push_back(cell.estimators[e]);
  }
  cell.estimators = std::move(estimators);
  cell.summaries = std::move(summaries);
  cell.records = [all = cell.records, kept](std::size_t e, const RecordVisitor& visit) {
    all(kept.at(e), visit);
  };
}

}  // namespace

void keep_cells(std::string_view list, Results& results) {
  std::vector<CellResults> cells;
  for (const std::size_t c : cells_named(list, results))
    cells.push_back(std::move(results.cells[c]));
  results.cells = std::move(cells);
}

std::vector<std::string> labels_named(std::string_view list, std::string_view option,
                                      const Results& results) {
  std::set<std::string> seen;
  std::vector<EstimatorOutline> all;
  for (const CellResults& cell : results.cells) {
    for (const EstimatorOutline& estimator : cell.estimators) {
      if (seen.insert(estimator.label).second) all.push_back(estimator);
    }
  }
  return estimators_named(list, option, all);
}

void keep_estimators(std::span<const std::string> labels, Results& results) {
  for (CellResults& cell : results.cells) keep_estimators_of(cell, labels);
  std::erase_if(results.cells, [](const CellResults& cell) { return cell.estimators.empty(); });
}

std::vector<std::string> terms_named(std::string_view list, std::string_view option,
                                     const Results& results) {
  std::vector<const CellOutline*> outlines;
  outlines.reserve(results.cells.size());
  for (const CellResults& cell : results.cells) outlines.push_back(&cell.outline);
  return terms_named(list, option, outlines);
}

void measure_terms(std::span<const std::string> terms, Results& results) {
  for (CellResults& cell : results.cells) {
    std::set<std::string> unmeasured(terms.begin(), terms.end());
    for (const Estimand& estimand : estimands(cell.outline)) unmeasured.erase(estimand.name);
    const std::size_t before = cell.outline.reported.size();
    for (const std::string& term : cell.outline.terms) {
      if (unmeasured.contains(term)) cell.outline.reported.push_back(term);
    }
    if (cell.outline.reported.size() == before) continue;
    cell.summaries = summarise(cell.outline, cell.estimators, cell.records);
  }
}

std::size_t factor_named(std::string_view name, const Results& results) {
  for (std::size_t f = 0; f < results.factors.size(); ++f) {
    if (same_name(name, results.factors[f]) || same_name(name, factor_words(results, f))) return f;
  }
  std::vector<std::string> choices = results.factors;
  choices.emplace_back("estimator");
  throw InputError(fmt::format("--across: '{}' must be one of {}{}", name, join(choices, ", "),
                               suggestion(name, choices)));
}

}  // namespace geesim
