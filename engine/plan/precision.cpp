#include "engine/plan/precision.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "geesim/error.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

/// A share near 0 or 1 understates its own error: 100 hits in 100 are quite likely at a true rate
/// of 0.98. So it is judged with two hits and two misses added (Agresti and Coull's adjustment),
/// and a count as if two replicates had differed by one.
double cautious_mcse(const Metric& metric, const Summary& summary) {
  const auto n = static_cast<double>(summary.replicates);
  if (metric.kind == Metric::Kind::share) {
    const double rate = (summary.value * n + 2) / (n + 4);
    return std::max(summary.mcse, std::sqrt(rate * (1 - rate) / n));
  }
  if (metric.kind == Metric::Kind::count) return std::max(summary.mcse, std::sqrt(2.0) / n);
  return summary.mcse;
}

/// A metric with no value, as for an estimator that always fails, holds nothing up.
bool all_precise(const PrecisionGoal& goal, const std::vector<Summary>& summaries) {
  const Metric& metric = find_metric(goal.metric);
  return std::all_of(summaries.begin(), summaries.end(), [&](const Summary& summary) {
    return summary.metric != metric.name || std::isnan(summary.value) ||
           cautious_mcse(metric, summary) <= goal.mcse;
  });
}

/// Starts with `laggard`, the estimator that fell short last time, and most often need not go on.
bool meets_goal(const PrecisionGoal& goal, const CellOutline& cell,
                const std::vector<EstimatorOutline>& estimators, const RecordSource& records,
                std::size_t& laggard) {
  if (find_metric(goal.metric).as<RatioToReference>()) {
    return all_precise(goal, summarise(cell, estimators, records));
  }
  for (std::size_t tried = 0; tried < estimators.size(); ++tried) {
    const auto alone = [&](std::size_t, const RecordVisitor& visit) { records(laggard, visit); };
    if (!all_precise(goal, summarise(cell, {estimators[laggard]}, alone))) return false;
    laggard = (laggard + 1) % estimators.size();
  }
  return true;
}

}  // namespace

PrecisionGoal parse_precision_goal(const std::string& text) {
  const std::vector<std::string> sides = split(text, '=');
  const double mcse = sides.size() == 2 ? parse_number(sides[1]).value_or(0) : 0;
  if (!(mcse > 0)) {
    throw InputError(fmt::format(
        "'{}' must be a metric and a positive Monte Carlo error, such as cf=0.01", text));
  }
  return {.metric = find_metric(sides[0]).name, .mcse = mcse};
}

Stage stage_for(const PrecisionGoal& goal, const CellOutline& cell,
                const std::vector<EstimatorOutline>& estimators, const RecordsUpTo& records,
                std::size_t stored, Stage from) {
  constexpr std::size_t least_step = 25;
  if (from.precise) return from;
  std::size_t laggard = 0;
  std::size_t n = std::max(from.replicates, goal.min_replicates);
  while (n <= stored) {
    if (meets_goal(goal, cell, estimators, records(n), laggard)) return {n, true};
    if (n >= goal.max_replicates) break;
    n = std::min(n + std::max(least_step, n / 8), goal.max_replicates);
  }
  return {n, false};
}

}  // namespace geesim
