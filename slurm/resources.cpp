#include "slurm/resources.hpp"

#include <algorithm>
#include <cmath>

namespace geesim::slurm {
namespace {

/// Twice the expected time, for slower nodes, and five minutes for starting and saving.
std::size_t minutes_for(double expected_seconds, double limit_seconds) {
  const double seconds = std::min(2 * expected_seconds + 300, limit_seconds);
  return std::max<std::size_t>(1, static_cast<std::size_t>(seconds / 60));
}

std::size_t megabytes_for(double bytes) {
  return 100 * static_cast<std::size_t>(std::ceil(allowance_for(bytes) / 100));
}

}  // namespace

double allowance_for(double bytes) { return 2 * bytes / 1e6; }

// A task that runs out of time is requeued, so it need not ask for long and wait long in the queue.
// On whole nodes it has the time for the smallest and the memory for the largest.
Resources task_resources(const Pilot& pilot, double cost, std::size_t cpus, const Limits& limits) {
  constexpr double longest_seconds = 12 * 3600;
  constexpr double usable_share = 0.9;  // A site may keep some of a node's memory for the system.
  const WholeNodes nodes = limits.whole_nodes.value_or(WholeNodes{cpus, cpus, SIZE_MAX});
  const double seconds =
      cost * pilot.seconds_per_cost / static_cast<double>(std::max(cpus, nodes.fewest_cpus));
  const std::size_t megabytes = megabytes_for(pilot.memory.on(nodes.most_cpus));
  const bool fits =
      static_cast<double>(megabytes) <= usable_share * static_cast<double>(nodes.least_megabytes);
  return {seconds,
          minutes_for(seconds, std::min(longest_seconds, limits.seconds.value_or(longest_seconds))),
          fits ? megabytes : 0, nodes.most_cpus};
}

// The allowances are for a slow shared file system. Memory holds the parts' index, and a few
// numbers for each replicate of one estimator.
Resources merge_resources(const Study& study, std::size_t replicates, std::size_t shards,
                          double pilot_bytes, const Limits& limits) {
  double series = 0;
  for (const Cell& cell : study.cells) series += static_cast<double>(cell.estimators.size());
  const auto rows = static_cast<double>(replicates);
  const auto parts = static_cast<double>(shards);
  const double seconds = 1e-5 * series * rows + 0.1 * parts;
  return {seconds, minutes_for(seconds, limits.seconds.value_or(1e9)),
          megabytes_for(pilot_bytes + 150e6 + 200 * rows + 400 * series * std::min(parts, rows)),
          limits.whole_nodes ? limits.whole_nodes->most_cpus : 1};
}

}  // namespace geesim::slurm
