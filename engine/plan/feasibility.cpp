#include "engine/plan/feasibility.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "engine/external/external_estimator.hpp"
#include "engine/plan/pilot.hpp"
#include "estimators/registry.hpp"
#include "geesim/error.hpp"
#include "support/memory.hpp"
#include "support/process.hpp"
#include "support/text.hpp"

namespace geesim {

void vet_external(const StudyEstimator& estimator, bool allowed) {
  if (!estimator.external) return;
  if (allowed) return check_external(*estimator.external);
  throw InputError(
      fmt::format("the estimator '{}' starts a program: {}\nPass --allow-external if you trust it.",
                  estimator.outline.label, shell_command(estimator.external->arguments)));
}

void vet_external(const Study& study, bool allowed) {
  for (const Cell& cell : study.cells) {
    for (const StudyEstimator& estimator : cell.estimators) vet_external(estimator, allowed);
  }
}

void vet_sizes(const Study& study) {
  for (const Cell& cell : study.cells) {
    const DataSize size{cell.mean_rows, cell.outline.terms.size(), cell.visits_reached};
    for (const StudyEstimator& estimator : cell.estimators) {
      if (estimator.external) continue;
      if (const auto obstacle = obstacle_to(estimator.options, size)) {
        throw InputError(fmt::format("{}: '{}' cannot fit {}{}: {}", study.name,
                                     estimator.outline.label,
                                     study.factors.empty() ? "" : "the cell ",
                                     cell_name(study.factors, cell.outline), *obstacle));
      }
    }
  }
}

void vet_memory(const Study& study, std::size_t threads) {
  const std::size_t replicates = study.until ? study.until->max_replicates : study.replicates;
  const std::size_t busy = std::min(threads, replicates * study.cells.size());
  const MemoryNeed need = memory_need(study);
  const double limit = memory_limit();
  if (need.on(busy) <= limit) return;
  std::size_t fitting = 0;
  while (need.on(fitting + 1) <= limit) ++fitting;
  throw InputError(
      fmt::format("{} needs about {:.1f} GB of memory on {}, and there are {:.1f} GB here; {}",
                  study.name, need.on(busy) / 1e9, counted(busy, "thread"), limit / 1e9,
                  fitting > 0 ? fmt::format("it would fit with --threads {}", fitting)
                              : "give it fewer rows or covariates, or a larger machine"));
}

}  // namespace geesim
