#include "outputs/tables/selectors.hpp"

#include <algorithm>
#include <set>

#include "outputs/tables/labels.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

/// "stepwise", or "stepwise or scad" if the estimators that are meant differ.
template <typename Meant>
std::string selectors_among(std::span<const EstimatorOutline> estimators, Meant meant) {
  std::vector<std::string> selectors;
  for (const EstimatorOutline& estimator : estimators) {
    if (!meant(estimator)) continue;
    position_in(selectors, estimator.selector.empty() ? "none" : estimator.selector);
  }
  return join(selectors, " or ");
}

}  // namespace

std::string selector_note(std::span<const EstimatorOutline> estimators) {
  std::vector<std::string> selectors;
  std::vector<std::vector<std::string>> users;
  for (const EstimatorOutline& own : estimators) {
    if (own.selector.empty()) continue;
    const std::string of_method = selectors_among(
        estimators, [&](const EstimatorOutline& other) { return other.display == own.display; });
    const std::string of_tuning = selectors_among(estimators, [&](const EstimatorOutline& other) {
      return other.display == own.display && other.tuning == own.tuning;
    });
    const std::size_t position = position_in(selectors, of_tuning);
    users.resize(selectors.size());
    position_in(users[position], own.display + (of_method == of_tuning ? "" : "/" + own.tuning));
  }
  if (selectors.empty()) return "";
  const bool is_shared =
      selectors.size() == 1 && std::ranges::count(estimators, "", &EstimatorOutline::selector) == 0;
  for (std::size_t i = 0; i < selectors.size() && !is_shared; ++i) {
    selectors[i] += " for " + in_a_sentence(users[i], 8);
  }
  return "Selector: " + join(selectors, "; ") + ".";
}

std::string selector_note(const Results& results) {
  std::set<std::pair<std::string, std::string>> seen;
  std::vector<EstimatorOutline> estimators;
  for (const CellResults& cell : results.cells) {
    for (const EstimatorOutline& own : cell.estimators) {
      if (seen.emplace(own.display + "/" + own.tuning, own.selector).second)
        estimators.push_back(own);
    }
  }
  return selector_note(estimators);
}

}  // namespace geesim
