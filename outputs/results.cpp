#include "outputs/results.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "metrics/own_metrics.hpp"
#include "outputs/store/store.hpp"
#include "outputs/store/summaries.hpp"
#include "scenarios/study/questions.hpp"

namespace geesim {
namespace {

bool has_converged_fits(const CellResults& cell, std::size_t estimator) {
  return std::ranges::any_of(cell.summaries, [&](const Summary& summary) {
    return summary.estimator == estimator && summary.metric == "failed" && summary.value < 1;
  });
}

/// Why an estimator's fits give a test no rate of rejection, or one that rests on some of them.
std::string why_untested(const CellResults& cell, std::size_t estimator, const StudyTest& test) {
  const CellOutline alone{.tests = {test}};
  bool lacking = false;
  cell.records(estimator, [&](const Record& record) { lacking |= lacks_an_answer(alone, record); });
  if (lacking) {
    return "it needs the covariance of fits that were made before it was asked. Run the study "
           "with this test, which computes them again";
  }
  const bool has_rate = std::ranges::any_of(cell.summaries, [&](const Summary& summary) {
    return summary.estimator == estimator && summary.metric == "rejection" &&
           summary.term == test.name && summary.replicates > 0;
  });
  if (has_rate || !has_converged_fits(cell, estimator)) return "";
  return fmt::format("{} gives no {} for it", cell.estimators[estimator].label,
                     test.needs_answer() ? "usable covariance" : "standard error");
}

/// Why an own metric has no value at all, if so.
std::string why_unmeasured(const Results& results, const Metric& metric) {
  bool any_fits = false;
  for (const CellResults& cell : results.cells) {
    for (const Summary& summary : cell.summaries) {
      if (summary.metric == metric.name && summary.replicates > 0) return "";
      any_fits |= summary.metric == "failed" && summary.value < 1;
    }
  }
  if (!any_fits) return "";
  std::set<std::string> found;
  for (const CellResults& cell : results.cells) {
    for (std::size_t e = 0; e < cell.estimators.size(); ++e) {
      cell.records(e, [&](const Record& record) {
        for (const auto& [name, value] : record.fit.extras) found.insert(name);
      });
    }
  }
  const std::vector<std::string> known(found.begin(), found.end());
  for (const std::string& extra : metric.as<OwnMetric>()->extras) {
    if (!found.contains(extra)) return unknown_column(extra, known, results.factors);
  }
  return "its expression gives a number for no fit. Words can only be compared, as in chosen == "
         "\"ar1\"";
}

}  // namespace

std::size_t planned_fits(const Results& results) {
  std::size_t fits = 0;
  for (const CellResults& cell : results.cells) fits += cell.planned_fits;
  return fits;
}

std::size_t missing_fits(const Results& results) {
  std::size_t fits = 0;
  for (const CellResults& cell : results.cells) fits += cell.planned_fits - cell.stored_fits;
  return fits;
}

Results load_results(const std::string& path) {
  Store store(path);
  Results results;
  store.read([&] { results = results_of(store.required_manifest(), store.records()); });
  results.warnings = store.warnings();
  return results;
}

void ask_questions(const std::string& path, Results& results) {
  std::vector<CellOutline*> outlines;
  for (CellResults& cell : results.cells) outlines.push_back(&cell.outline);
  add_questions_of_file(path, results.factors, outlines);
  for (CellResults& cell : results.cells) {
    cell.summaries = summarise(cell.outline, cell.estimators, cell.records);
  }
}

std::vector<std::string> open_questions(const Results& results) {
  std::vector<std::string> sentences;
  const auto add = [&](const std::string& subject, const std::string& cause) {
    const std::string sentence = fmt::format("{}: {}.", subject, cause);
    if (!cause.empty() && std::ranges::count(sentences, sentence) == 0)
      sentences.push_back(sentence);
  };
  for (const CellResults& cell : results.cells) {
    for (const StudyTest& test : cell.outline.tests) {
      for (std::size_t e = 0; e < cell.estimators.size(); ++e) {
        add("The test " + test.name + " is not answered", why_untested(cell, e, test));
      }
    }
  }
  if (results.cells.empty()) return sentences;
  for (const auto& metric : results.cells[0].outline.own_metrics) {
    add("The metric " + metric->name + " has no value", why_unmeasured(results, *metric));
  }
  return sentences;
}

}  // namespace geesim
