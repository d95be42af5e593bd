#pragma once

#include <cstddef>
#include <optional>

#include "engine/plan/pilot.hpp"

namespace geesim::slurm {

/// What a job asks Slurm for.
struct Resources {
  double expected_seconds = 0;  ///< By the pilot, with no allowance.
  std::size_t minutes = 0;
  std::size_t megabytes = 0;
};

/// The replicates of a cell to plan for. For a precision it is a guess: the worst case of a share,
/// and ten times the floor for other metrics.
std::size_t expected_replicates(const Study& study);

/// For a task whose work has that Job::cost in all.
Resources task_resources(const Pilot& pilot, double cost, std::size_t threads,
                         std::optional<double> limit_seconds);

Resources merge_resources(const Study& study, std::size_t tasks,
                          std::optional<double> limit_seconds);

}  // namespace geesim::slurm
