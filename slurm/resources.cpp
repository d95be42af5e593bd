#include "slurm/resources.hpp"

#include <algorithm>
#include <cmath>

#include "metrics/metrics.hpp"

namespace geesim::slurm {
namespace {

/// Twice the expected time, for slower nodes, and five minutes for starting and saving.
std::size_t minutes_for(double expected_seconds, double limit_seconds) {
  const double seconds = std::min(2 * expected_seconds + 300, limit_seconds);
  return std::max<std::size_t>(1, static_cast<std::size_t>(seconds / 60));
}

std::size_t megabytes_for(double bytes) {
  return 100 * static_cast<std::size_t>(std::ceil(2 * bytes / 100e6));
}

}  // namespace

std::size_t expected_replicates(const Study& study) {
  if (!study.until) return study.replicates;
  const auto floor = static_cast<double>(study.until->min_replicates);
  const bool is_share = find_metric(study.until->metric).kind == Metric::Kind::share;
  const double guess = is_share ? 0.25 / (study.until->mcse * study.until->mcse) : 10 * floor;
  return static_cast<std::size_t>(
      std::clamp(guess, floor, static_cast<double>(study.until->max_replicates)));
}

// A task that runs out of time is requeued, so it need not ask for long and wait long in the queue.
Resources task_resources(const Pilot& pilot, double cost, std::size_t threads,
                         std::optional<double> limit_seconds) {
  constexpr double longest_seconds = 12 * 3600;
  const auto cores = static_cast<double>(threads);
  const double seconds = cost * pilot.seconds_per_cost / cores;
  return {seconds,
          minutes_for(seconds, std::min(longest_seconds, limit_seconds.value_or(longest_seconds))),
          megabytes_for(pilot.memory.on(threads))};
}

// The allowances are for a slow shared file system. Memory holds the parts' index, and a few
// numbers for each replicate of one estimator.
Resources merge_resources(const Study& study, std::size_t tasks,
                          std::optional<double> limit_seconds) {
  double series = 0;
  for (const Cell& cell : study.cells) series += static_cast<double>(cell.estimators.size());
  const auto replicates = static_cast<double>(expected_replicates(study));
  const auto parts = static_cast<double>(tasks);
  const double seconds = 1e-5 * series * replicates + 0.1 * parts;
  return {seconds, minutes_for(seconds, limit_seconds.value_or(1e9)),
          megabytes_for(150e6 + 200 * replicates + 400 * series * std::min(parts, replicates))};
}

}  // namespace geesim::slurm
