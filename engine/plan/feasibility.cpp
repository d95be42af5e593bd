#include "engine/plan/feasibility.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "engine/external/worker_pool.hpp"
#include "engine/plan/memory_need.hpp"
#include "estimators/registry.hpp"
#include "geesim/error.hpp"
#include "scenarios/design/design.hpp"
#include "support/memory.hpp"
#include "support/process.hpp"
#include "support/text.hpp"

namespace geesim {

namespace {

void vet_command(const ExternalCommand& command, const std::string& owner, bool allowed) {
  if (allowed) return check_external(command);
  throw InputError(fmt::format("{} starts a program: {}\nPass --allow-external if you trust it.",
                               owner, shell_command(command.arguments)));
}

}  // namespace

void vet_external(const StudyEstimator& estimator, bool allowed) {
  if (!estimator.external) return;
  vet_command(*estimator.external, "the estimator '" + estimator.outline.label + "'", allowed);
}

void vet_generator(const Cell& cell, bool allowed) {
  const std::optional<Generator>& generator = cell.design->generator;
  if (generator) vet_command(generator->command, "the design's generator", allowed);
}

void vet_external(const Study& study, bool allowed) {
  for (const Cell& cell : study.cells) {
    vet_generator(cell, allowed);
    for (const StudyEstimator& estimator : cell.estimators) vet_external(estimator, allowed);
  }
}

void vet_sizes(const Study& study) {
  for (const Cell& cell : study.cells) {
    for (const StudyEstimator& estimator : cell.estimators) {
      const std::size_t terms =
          (estimator.terms.empty() ? cell.outline.terms : estimator.terms).size();
      const DataSize size{cell.mean_rows, terms, cell.visits_reached, cell.design->response.family,
                          cell.design->schedule.visits.periods().count > 0};
      if (const auto obstacle = obstacle_to(estimator.options, size)) {
        throw InputError(fmt::format("{}: '{}' cannot fit {}{}: {}", study.name,
                                     estimator.outline.label,
                                     study.factors.empty() ? "" : "the cell ",
                                     cell_name(study.factors, cell.outline), *obstacle));
      }
    }
  }
}

std::size_t vet_memory(const Study& study, std::size_t threads) {
  const MemoryNeed need = memory_need(study);
  const double limit = memory_limit();
  if (const std::size_t fitting = need.threads_within(limit, threads)) return fitting;
  throw InputError(
      fmt::format("{} needs about {} of memory even on one thread, and there are {} here; give it "
                  "fewer rows or covariates, or a larger machine",
                  study.name, format_bytes(need.on(1)), format_bytes(limit)));
}

}  // namespace geesim
