#include "engine/plan/memory_need.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "engine/external/worker_pool.hpp"

namespace geesim {
namespace {

std::map<WorkerKind, const ExternalCommand*> commands_of(std::span<const Job> jobs) {
  std::map<WorkerKind, const ExternalCommand*> commands;
  for (const Job& job : jobs) {
    for (const Series& series : job.series) {
      const std::optional<ExternalCommand>& command = series.estimator->external;
      if (command) commands.emplace(worker_kind(*command), &*command);
    }
  }
  return commands;
}

}  // namespace

std::size_t MemoryNeed::threads_within(double limit, std::size_t wanted) const {
  if (on(wanted) <= limit) return wanted;
  return static_cast<std::size_t>(std::max(0.0, std::floor((limit - base) / per_thread)));
}

// A few copies of the design matrix and of the Gram matrix of the terms that the rows can
// determine, and some vectors over the rows. Studies are refused by it, so it errs high by little.
// A command has the data as a request, and in the two or three copies that R or Python makes.
MemoryNeed memory_need(const Job& design) {
  const double rows = design.cell->mean_rows;
  const auto terms = static_cast<double>(design.cell->outline.terms.size());
  const double rank = std::min(terms, rows);
  const auto commands = static_cast<double>(commands_of({&design, 1}).size());
  const double values =
      rows * (3.5 * terms + 60) + 3 * rank * rank + commands * 4 * rows * (terms + 4);
  return {.per_thread = sizeof(double) * values};
}

MemoryNeed memory_need(const Study& study) {
  MemoryNeed need;
  for (const Job& design : designs_of(study)) {
    need.per_thread = std::max(need.per_thread, memory_need(design).per_thread);
  }
  return need;
}

double memory_of_workers(std::span<const Job> jobs, const std::function<bool()>& should_stop) {
  double bytes = 0;
  for (const auto& [kind, command] : commands_of(jobs))
    bytes += worker_memory(*command, should_stop);
  return bytes;
}

}  // namespace geesim
