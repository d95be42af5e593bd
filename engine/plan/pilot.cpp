#include "engine/plan/pilot.hpp"

#include <algorithm>

#include "engine/external/protocol.hpp"
#include "engine/plan/plan.hpp"
#include "engine/run/simulator.hpp"
#include "scenarios/design/design.hpp"
#include "support/duration.hpp"

namespace geesim {
namespace {

double time_replicate(Simulator& simulator, const Job& design, std::uint64_t seed,
                      std::size_t replicate) {
  const Stopwatch watch;
  const auto unless_lost = [](const std::function<void()>& work) {
    try {
      work();
    } catch (const WorkerLost&) {  // A login node may kill what a compute node has room for.
    }
  };
  unless_lost([&] {
    simulator.draw(*design.cell, seed, replicate);
    for (const Series& series : design.series) {
      unless_lost([&] { simulator.fit(simulator.instance_of(*series.estimator)); });
    }
  });
  return watch.seconds();
}

/// The first replicate also pays for buffers and for starting external workers, so it counts only
/// if there is no time for another.
double time_design(Simulator& simulator, const Job& design, std::uint64_t seed, double allowance) {
  constexpr std::size_t most_replicates = 10;
  const double first = time_replicate(simulator, design, seed, 1);
  const bool starts_programs = design.cell->design->generator ||
                               std::any_of(design.series.begin(), design.series.end(),
                                           [](const Series& s) { return s.estimator->external; });
  if (first > allowance && !starts_programs) return first;
  double total = 0;
  std::size_t count = 0;
  do {
    total += time_replicate(simulator, design, seed, 2 + count);
  } while (++count < most_replicates && first + total < allowance);
  return total / static_cast<double>(count);
}

}  // namespace

Pilot run_pilot(const Study& study, const PilotOptions& options) {
  Pilot pilot{.memory = memory_need(study)};
  std::vector<Job> designs = designs_of(study);
  const auto needs_generator = [](const Job& job) {
    return job.cell->design->generator.has_value();
  };
  pilot.omits_generated = !options.allow_external && std::erase_if(designs, needs_generator) > 0;
  for (Job& design : designs) {
    if (options.allow_external) continue;
    const auto is_external = [](const Series& series) { return series.estimator->external; };
    if (std::erase_if(design.series, is_external) > 0) pilot.omits_external = true;
  }
  std::stable_sort(designs.begin(), designs.end(),
                   [](const Job& a, const Job& b) { return a.cost() < b.cost(); });

  Simulator simulator;
  const Stopwatch watch;
  double timed_seconds = 0;
  double timed_cost = 0;
  for (const Job& design : designs) {
    double seconds = design.cost() * pilot.seconds_per_cost;
    if (watch.seconds() + seconds < 2 * options.seconds) {
      const double allowance = options.seconds / static_cast<double>(designs.size());
      seconds = time_design(simulator, design, study.seed, allowance);
      timed_seconds += seconds;
      timed_cost += design.cost();
      pilot.seconds_per_cost = timed_seconds / timed_cost;
    }
    pilot.seconds_per_replicate += seconds;
  }
  pilot.memory.per_thread += memory_of_workers(designs);
  return pilot;
}

}  // namespace geesim
