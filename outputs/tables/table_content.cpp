#include "outputs/tables/table_content.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "geesim/error.hpp"
#include "metrics/estimand.hpp"
#include "metrics/paired.hpp"
#include "outputs/tables/labels.hpp"
#include "outputs/tables/narrowing.hpp"
#include "outputs/tables/selectors.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

std::vector<std::string> terms_shown(const Results& results, const TableOptions& options) {
  if (!options.terms.empty()) return options.terms;
  const std::size_t asked = asked_terms(results).size();
  std::vector<std::string> terms = measured_terms(results);
  terms.resize(std::min(terms.size(), options.term_count.value_or(asked > 0 ? asked : 3)));
  const std::vector<std::string> model = estimand_names(results.cells.back().outline);
  std::ranges::stable_sort(terms, {},
                           [&](const std::string& term) { return std::ranges::find(model, term); });
  return terms;
}

std::optional<std::string> correlation_of_all(const Results& results) {
  const std::string first = stated_correlation(results.cells.front().estimators.front());
  for (const CellResults& cell : results.cells) {
    for (const EstimatorOutline& estimator : cell.estimators) {
      if (stated_correlation(estimator) != first) return std::nullopt;
    }
  }
  return first;
}

/// "Working correlation: exchangeable.", with the estimators that have it unless all do. Empty if
/// they state several, or none.
std::string correlation_note(const Results& results, const Renaming& renamed) {
  std::vector<std::string> correlations;
  std::vector<std::string> names;
  for (const CellResults& cell : results.cells) {
    for (const EstimatorOutline& estimator : cell.estimators) {
      if (!estimator.has_correlation) continue;
      position_in(correlations, estimator.correlation);
      position_in(names, estimator.display);
    }
  }
  if (correlations.size() != 1) return "";
  return fmt::format("Working correlation{}: {}.",
                     correlation_of_all(results) ? "" : " of " + in_a_sentence(names, 8),
                     renamed(correlations.front()));
}

std::string replicates_note(const Results& results) {
  std::size_t least = std::numeric_limits<std::size_t>::max();
  std::size_t most = 0;
  for (const CellResults& cell : results.cells) {
    for (std::size_t e = 0; e < cell.estimators.size(); ++e) {
      const std::size_t replicates = find_summary(cell, e, "failed").replicates;
      least = std::min(least, replicates);
      most = std::max(most, replicates);
    }
  }
  return (least < most ? std::to_string(least) + " to " : "") + counted(most, "replicate") + ".";
}

std::string differences_note(const Results& results, const Results& differences) {
  const std::vector<std::string> shown = distinct(differences, &EstimatorOutline::label);
  const Settings settings(results);
  std::vector<std::string> methods;
  std::vector<std::string> names;
  for (const CellResults& cell : results.cells) {
    for (std::size_t e = 0; e < cell.estimators.size(); ++e) {
      if (std::ranges::count(shown, cell.estimators[e].label) > 0) continue;
      position_in(methods, cell.estimators[e].display);
      position_in(names, settings.name_of(cell, e));
    }
  }
  return fmt::format("Each value is the method's less that of {}, paired by replicate.",
                     names.size() == 1
                         ? names.front()
                         : "the " + join(methods, " or ") + " with the nearest settings");
}

}  // namespace

Results differences_from(const std::vector<std::string>& labels, const MetricList& metrics,
                         Results results) {
  for (CellResults& cell : results.cells) {
    cell.summaries =
        paired_differences(cell.outline, cell.estimators, cell.records, labels, metrics);
  }
  std::vector<std::string> others = distinct(results, &EstimatorOutline::label);
  std::erase_if(others,
                [&](const std::string& one) { return std::ranges::count(labels, one) > 0; });
  if (others.empty()) throw InputError("--against: no other estimator is left to compare with it");
  keep_estimators(others, results);
  return results;
}

std::string describe(const StudyTest& test) {
  if (test.joint) {
    return fmt::format("{} is the joint test of {}, at the level {}.", test.name, test.text,
                       test.level);
  }
  const char* alternative = test.side == Side::greater ? "one-sided for being above 0"
                            : test.side == Side::less  ? "one-sided for being below 0"
                                                       : "two-sided";
  return fmt::format("{} is {}, tested {} at the level {}.", test.name, test.text, alternative,
                     test.level);
}

TableContent::TableContent(const Results& stored, const TableOptions& wanted)
    : options(wanted),
      metrics(options.metrics.empty() ? default_metrics(stored) : options.metrics),
      results(options.renaming.applied_to(stored)),
      values(options.against.empty()
                 ? results
                 : options.renaming.applied_to(differences_from(options.against, metrics, stored))),
      terms(terms_shown(stored, options)),
      shared_correlation(correlation_of_all(values)),
      shows_errors(options.mcse || !options.against.empty()) {
  for (std::string& term : terms) term = options.renaming(term);
  // The terminal's table keeps the paper's column R, if there is anything to put in it.
  if (!options.in_words && shared_correlation != "") shared_correlation.reset();
}

std::vector<std::string> TableContent::notes() const {
  std::vector<std::string> legend{replicates_note(results)};
  if (!options.against.empty()) legend.push_back(differences_note(results, values));
  if (shared_correlation || options.estimators_across) {
    legend.push_back(correlation_note(values, options.renaming));
  }
  legend.push_back(selector_note(results));
  if (shows_errors) legend.emplace_back("Monte Carlo standard errors are in parentheses.");
  for (const Metric* metric : metrics) {
    legend.push_back(options.renaming.of_metric(*metric) + ": " + meaning_of(*metric, results) +
                     ".");
  }
  if (std::ranges::any_of(metrics, &Metric::per_term)) {
    for (const std::string& term : terms) {
      if (const StudyTest* test = find_test(results, term)) legend.push_back(describe(*test));
    }
    const std::size_t measured = measured_terms(results).size();
    if (options.terms.empty() && terms.size() < measured) {
      legend.push_back(fmt::format("{} of the {} measured terms {} shown.", terms.size(), measured,
                                   terms.size() == 1 ? "is" : "are"));
    }
  }
  std::erase(legend, "");
  std::vector<std::string> notes{partial_notice(results), join(legend, " ")};
  if (const std::size_t failures = failed_fits(results); failures > 0) {
    const bool shows_cf = std::ranges::count(metrics, "cf", &Metric::name) > 0;
    notes.push_back(fmt::format("{} failed. {} metrics rest on the converged fits.",
                                counted(failures, "fit"),
                                shows_cf ? "CF counts a failed fit as a miss; the other" : "The"));
  }
  std::erase(notes, "");
  return notes;
}

}  // namespace geesim
