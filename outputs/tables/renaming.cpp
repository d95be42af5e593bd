#include "outputs/tables/renaming.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "geesim/error.hpp"
#include "metrics/estimand.hpp"
#include "outputs/tables/labels.hpp"
#include "outputs/tables/metric_lists.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

/// "RTGEE" of "RTGEE (constant 4)".
std::string without_details(const std::string& display) {
  return display.substr(0, display.find(" ("));
}

/// From each way to write a name to the way in which the results have it.
std::map<std::string, std::string> spellings_in(const Results& results) {
  std::map<std::string, std::string> spellings;
  const auto add = [&](const std::string& name, const std::string& other = "") {
    spellings[name] = name;
    spellings.try_emplace(other, name);
  };
  for (const char* heading : {"Method", "Correlation", "R", "Tuning", "Term"}) add(heading);
  for (const Metric* metric : parse_metrics("all,relative_precision,seconds", {&results, 1})) {
    add(metric->name, metric->label);
  }
  for (std::size_t f = 0; f < results.factors.size(); ++f) {
    add(results.factors[f], factor_heading(results, f));
    for (const std::string& level : levels_of(results, f)) add(level);
  }
  for (const CellResults& cell : results.cells) {
    for (const EstimatorOutline& own : cell.estimators) {
      add(own.label);
      add(own.display);
      add(without_details(own.display), lower_case(without_details(own.display)));
      add(own.correlation, correlation_label(own.correlation).text);
      add(own.tuning);
    }
    for (const std::string& term : cell.outline.terms) add(term);
  }
  for (const std::string& term : measured_terms(results)) add(term, term_label(results, term).text);
  spellings.erase("");
  return spellings;
}

void require_distinct(const char* noun, const std::vector<std::string>& before,
                      const std::vector<std::string>& after) {
  if (before.size() == after.size()) return;
  throw InputError(fmt::format("--rename: two {} would have the same name", noun));
}

std::vector<std::string> all_estimands(const Results& results) {
  std::vector<std::string> names;
  for (const CellResults& cell : results.cells) {
    for (std::string& name : estimand_names(cell.outline)) names.push_back(std::move(name));
  }
  std::ranges::sort(names);
  names.erase(std::unique(names.begin(), names.end()), names.end());
  return names;
}

}  // namespace

// The longest known name before an equals sign wins. Its new name runs to the next comma that has
// another equals sign after it.
void Renaming::add(std::string_view list, const Results& results) {
  const std::map<std::string, std::string> spellings = spellings_in(results);
  const auto known_name_ends = [&](std::string_view text) {
    std::size_t equals = text.rfind('=');
    while (equals != text.npos && !spellings.contains(std::string(trim(text.substr(0, equals))))) {
      equals = text.substr(0, equals).rfind('=');
    }
    return equals;
  };
  while (!list.empty()) {
    const std::size_t equals = known_name_ends(list);
    if (equals == list.npos) {
      std::vector<std::string> known;
      known.reserve(spellings.size());
      for (const auto& [spelling, name] : spellings) known.push_back(spelling);
      throw InputError(fmt::format(
          "--rename: '{}' must be OLD=NEW, where OLD names an estimator, a term, a test, a factor, "
          "a level, a metric or a heading{}",
          excerpt(list), suggestion(trim(list.substr(0, list.find('='))), known)));
    }
    const std::string& old_name = spellings.at(std::string(trim(list.substr(0, equals))));
    list.remove_prefix(equals + 1);
    std::size_t end = list.find(',');
    for (; end != list.npos; end = list.find(',', end + 1)) {
      const std::string_view rest = list.substr(end + 1);
      if (known_name_ends(rest) != rest.npos || rest.find('=') < rest.find(',')) break;
    }
    names_[old_name] = trim(list.substr(0, end));
    if (names_[old_name].empty()) throw InputError("--rename: '" + old_name + "' needs a new name");
    list.remove_prefix(end == list.npos ? list.size() : end + 1);
  }
}

std::string Renaming::operator()(const std::string& name) const {
  return renames(name) ? names_.at(name) : name;
}

std::string Renaming::of_metric(const Metric& metric) const {
  return renames(metric.name) ? names_.at(metric.name) : metric.label;
}

EstimatorOutline Renaming::of_estimator(EstimatorOutline estimator) const {
  if (renames(estimator.label)) {
    estimator.label = estimator.display = names_.at(estimator.label);
    return estimator;
  }
  const std::string stem =
      renames(estimator.display) ? estimator.display : without_details(estimator.display);
  estimator.display.replace(0, stem.size(), (*this)(stem));
  if (estimator.label.starts_with(stem)) estimator.label.replace(0, stem.size(), (*this)(stem));
  return estimator;
}

Results Renaming::applied_to(const Results& results) const {
  Results renamed = results;
  if (names_.empty()) return renamed;
  const auto rename = [this](std::vector<std::string>& names) {
    for (std::string& name : names) name = (*this)(name);
  };
  rename(renamed.factors);
  for (CellResults& cell : renamed.cells) {
    CellOutline& outline = cell.outline;
    for (auto* names : {&outline.levels, &outline.terms, &outline.reported}) rename(*names);
    for (StudyTest& test : outline.tests) test.name = (*this)(test.name);
    for (Summary& summary : cell.summaries) summary.term = (*this)(summary.term);
    const std::vector<std::string> references = outline.references;
    for (EstimatorOutline& estimator : cell.estimators) {
      const std::size_t at = std::ranges::find(references, estimator.label) - references.begin();
      estimator = of_estimator(estimator);
      if (at < references.size()) outline.references[at] = estimator.label;
    }
  }
  require_distinct("estimators", distinct(results, &EstimatorOutline::label),
                   distinct(renamed, &EstimatorOutline::label));
  require_distinct("terms", all_estimands(results), all_estimands(renamed));
  for (std::size_t f = 0; f < results.factors.size(); ++f) {
    require_distinct("levels of a factor", levels_of(results, f), levels_of(renamed, f));
  }
  return renamed;
}

}  // namespace geesim
