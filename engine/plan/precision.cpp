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
double largest_mcse(const Metric& metric, const std::vector<Summary>& summaries) {
  double largest = 0;
  for (const Summary& summary : summaries) {
    if (summary.metric != metric.name || std::isnan(summary.value)) continue;
    const double mcse = cautious_mcse(metric, summary);
    largest = std::isnan(mcse) ? HUGE_VAL : std::max(largest, mcse);
  }
  return largest;
}

/// Starts with `laggard`, the estimator that fell short last time, and most often need not go on.
bool meets_goal(const PrecisionGoal& goal, const CellOutline& cell,
                const std::vector<EstimatorOutline>& estimators, const RecordSource& records,
                std::size_t& laggard) {
  const Metric& metric = find_metric(goal.metric, cell);
  const auto all_precise = [&](const std::vector<Summary>& summaries) {
    return largest_mcse(metric, summaries) <= goal.mcse;
  };
  if (metric.as<RatioToReference>()) return all_precise(summarise(cell, estimators, records));
  for (std::size_t tried = 0; tried < estimators.size(); ++tried) {
    const auto alone = [&](std::size_t, const RecordVisitor& visit) { records(laggard, visit); };
    if (!all_precise(summarise(cell, {estimators[laggard]}, alone))) return false;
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
  return {.metric = sides[0], .mcse = mcse};
}

Stage stage_for(const PrecisionGoal& goal, const CellOutline& cell,
                const std::vector<EstimatorOutline>& estimators, const RecordsUpTo& records,
                std::size_t stored, Stage from) {
  if (from.precise) return from;
  std::size_t laggard = 0;
  std::size_t n = std::max(from.replicates, goal.min_replicates);
  while (n <= stored) {
    if (meets_goal(goal, cell, estimators, records(n), laggard)) return {n, true};
    if (n >= goal.max_replicates) break;
    n = std::min(next_checkpoint(n), goal.max_replicates);
  }
  return {n, false};
}

std::size_t next_checkpoint(std::size_t replicates) {
  constexpr std::size_t least_step = 25;
  return replicates + std::max(least_step, replicates / 8);
}

// An error falls as 1 / √n. The margin saves most cells a short last round, and the cap keeps a
// poor early forecast from wasting much.
Round round_for(const PrecisionGoal& goal, const CellOutline& cell,
                const std::vector<EstimatorOutline>& estimators, const RecordsUpTo& records,
                std::size_t stored) {
  constexpr double margin = 1.05;
  constexpr double most_growth = 8;
  Round round{0, goal.min_replicates};
  for (; round.end <= stored && round.end < goal.max_replicates; ++round.done) {
    const double excess = largest_mcse(find_metric(goal.metric, cell),
                                       summarise(cell, estimators, records(round.end))) /
                          goal.mcse;
    const double forecast =
        static_cast<double>(round.end) * std::min(margin * excess * excess, most_growth);
    do {
      round.end = next_checkpoint(round.end);
    } while (static_cast<double>(round.end) < forecast);
    round.end = std::min(round.end, goal.max_replicates);
  }
  return round;
}

}  // namespace geesim
