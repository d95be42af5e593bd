#include "outputs/tables/cautions.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "outputs/tables/labels.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

constexpr double least_coverage = 0.90;
constexpr double most_failures = 0.05;

/// The rows of a table in which a metric is alarming, and the worst of them.
struct Offenders {
  std::vector<std::string> methods;
  std::size_t rows = 0;
  std::size_t all_rows = 0;
  const CellResults* cell = nullptr;
  const Summary* worst = nullptr;

  /// "SGEE and RSGEE, in 5 of 36 rows".
  [[nodiscard]] std::string who() const {
    constexpr std::size_t most_named = 4;
    std::vector<std::string> names = methods;
    if (names.size() > most_named) {
      names.resize(most_named);
      names.back() = fmt::format("{} others", methods.size() - most_named + 1);
    }
    const std::string last = names.back();
    names.pop_back();
    return fmt::format("{}{}{}, in {} of {}", join(names, ", "), names.empty() ? "" : " and ", last,
                       rows, counted(all_rows, "row"));
  }

  /// "0.61 (SGEE, β1, Case 3)".
  [[nodiscard]] std::string extreme(const Results& results) const {
    std::vector<std::string> place{cell->estimators[worst->estimator].label,
                                   coefficient_label(worst->term).text, cell_label(results, *cell)};
    std::erase(place, "");
    return fmt::format("{} ({})", fixed(worst->value, 2), join(place, ", "));
  }
};

template <typename Alarming>
Offenders offenders_on(const Metric& metric, const Results& results, Alarming alarming) {
  Offenders found;
  for (const CellResults& cell : results.cells) {
    found.all_rows += cell.estimators.size();
    std::size_t last_estimator = cell.estimators.size();
    for (const Summary& summary : cell.summaries) {
      if (summary.metric != metric.name || !alarming(summary)) continue;
      if (summary.estimator != last_estimator) ++found.rows;
      last_estimator = summary.estimator;
      position_in(found.methods, cell.estimators[summary.estimator].display);
      if (found.worst != nullptr && metric.loss(summary.value) <= metric.loss(found.worst->value)) {
        continue;
      }
      found.cell = &cell;
      found.worst = &summary;
    }
  }
  return found;
}

}  // namespace

std::vector<std::string> statistical_cautions(const Results& results) {
  std::vector<std::string> cautions;
  const Offenders narrow = offenders_on(find_metric("coverage"), results, [](const Summary& s) {
    return s.value < least_coverage && clearly_differs(s.value, s.replicates, least_coverage);
  });
  if (narrow.rows > 0) {
    const Summary& worst = *narrow.worst;
    const double kept = find_summary(*narrow.cell, worst.estimator, "selected", worst.term).value;
    const std::string drops = fmt::format(
        " A dropped term is a miss, and {:.0f}% of those fits drop it.", 100 - 100 * kept);
    const bool is_effect_dropped = kept < 0.99 && true_value(narrow.cell->outline, worst.term) != 0;
    cautions.push_back(fmt::format(
        "The coverage of the 95% intervals is clearly under 0.90 for {}. The lowest is {}.{}",
        narrow.who(), narrow.extreme(results), is_effect_dropped ? drops : ""));
  }
  const Offenders failing = offenders_on(find_metric("failed"), results,
                                         [](const Summary& s) { return s.value > most_failures; });
  if (failing.rows > 0) {
    cautions.push_back(fmt::format(
        "Over 5% of the fits failed for {}. The highest share is {}. Metrics that leave out the "
        "failed fits may flatter a method.",
        failing.who(), failing.extreme(results)));
  }
  return cautions;
}

}  // namespace geesim
