#pragma once

#include <cstddef>

#include "engine/plan/pilot.hpp"
#include "slurm/cluster.hpp"

namespace geesim::slurm {

/// What a job asks Slurm for.
struct Resources {
  double expected_seconds = 0;  ///< By the pilot, with no allowance.
  std::size_t minutes = 0;
  std::size_t megabytes = 0;  ///< To Slurm, 0 is all that the node has.
  std::size_t cpus = 1;       ///< The most that it will be given.
};

/// What a job asks for, in megabytes, if it should need so many bytes.
double allowance_for(double bytes);

/// For a task whose work has that Job::cost in all, and that asks for so many CPUs.
Resources task_resources(const Pilot& pilot, double cost, std::size_t cpus, const Limits& limits);

/// For a merge of so many shards, after which a cell has about so many replicates at most. If it
/// submits another round, it also runs a pilot that needs `pilot_bytes`.
Resources merge_resources(const Study& study, std::size_t replicates, std::size_t shards,
                          double pilot_bytes, const Limits& limits);

}  // namespace geesim::slurm
