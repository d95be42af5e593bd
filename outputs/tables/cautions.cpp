#include "outputs/tables/cautions.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "metrics/estimand.hpp"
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
    return fmt::format("{}, in {} of {}", in_a_sentence(methods), rows, counted(all_rows, "row"));
  }

  /// "0.61 (SGEE, β1, Case 3)".
  [[nodiscard]] std::string extreme(const Results& results) const {
    std::vector<std::string> place{stated_label(cell->estimators[worst->estimator]),
                                   term_label(results, worst->term).text,
                                   cell_label(results, *cell)};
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

/// One estimator's rates of rejection of one true null hypothesis, over the cells.
struct NullRates {
  std::vector<Summary> rates;
  std::set<std::string> designs;  ///< Cells of one design share their data.
  double rejections = 0;          ///< Over the distinct designs, like the next.
  std::size_t fits = 0;

  void add(const CellOutline& cell, const Summary& rate) {
    if (std::isnan(rate.value)) return;
    rates.push_back(rate);
    if (!designs.insert(cell.identity).second) return;
    rejections += rate.value * static_cast<double>(rate.replicates);
    fits += rate.replicates;
  }

  [[nodiscard]] bool exceed(double level, double tail) const {
    const auto exceeds = [&](double rate, std::size_t count) {
      return rate > level && clearly_differs(rate, count, level, tail);
    };
    return exceeds(rejections / static_cast<double>(fits), fits) ||
           std::ranges::any_of(rates,
                               [&](const Summary& s) { return exceeds(s.value, s.replicates); });
  }
};

std::string caution_of_levels(const Results& results) {
  const std::vector<LiberalTest> liberal = liberal_tests(results);
  if (liberal.empty()) return "";
  std::vector<std::string> names;
  for (const LiberalTest& test : liberal) position_in(names, test.name);
  const LiberalTest& worst = *std::ranges::max_element(liberal, {}, [&](const LiberalTest& test) {
    return test.highest / level_of(results, test.term);
  });
  return fmt::format(
      "The type I error is clearly above the level for {}, which flatters the power. It reaches {} "
      "at a level of {} ({}; {}).",
      in_a_sentence(names), fixed(worst.highest, 3), level_of(results, worst.term), worst.name,
      term_label(results, worst.term).text);
}

}  // namespace

std::vector<LiberalTest> liberal_tests(const Results& results) {
  const Settings settings(results);
  std::map<std::string, std::map<std::string, NullRates>> nulls;  // By label, and then by term.
  std::map<std::string, std::string> names;
  std::size_t rows = 0;
  for (const CellResults& cell : results.cells) {
    for (const Estimand& estimand : estimands(cell.outline)) {
      for (std::size_t e = 0; estimand.is_null() && e < cell.estimators.size(); ++e, ++rows) {
        const std::string& label = cell.estimators[e].label;
        names.try_emplace(label, settings.name_of(cell, e));
        nulls[label][estimand.name].add(cell.outline,
                                        find_summary(cell, e, "rejection", estimand.name));
      }
    }
  }
  std::vector<LiberalTest> liberal;
  for (const std::string& label : distinct(results, &EstimatorOutline::label)) {
    for (const auto& [term, own] : nulls[label]) {
      if (!own.exceed(level_of(results, term), 0.025 / static_cast<double>(rows))) continue;
      const double highest = std::ranges::max(own.rates, {}, &Summary::value).value;
      liberal.push_back({label, names[label], term, highest});
    }
  }
  return liberal;
}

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
  if (std::string levels = caution_of_levels(results); !levels.empty()) {
    cautions.push_back(std::move(levels));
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
