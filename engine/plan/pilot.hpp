#pragma once

#include "engine/plan/memory_need.hpp"
#include "scenarios/study/study.hpp"

namespace geesim {

/// What a study will cost on this machine, from a short trial.
struct Pilot {
  /// On one thread, for one replicate of every cell.
  double seconds_per_replicate = 0;
  /// The trial's seconds for each unit of Job::cost.
  double seconds_per_cost = 1;
  MemoryNeed memory;  ///< With the workers that were started.
  /// The study has external estimators that were not started, and so are not counted.
  bool omits_external = false;
  bool omits_generated = false;  ///< The designs that have a generator.
};

struct PilotOptions {
  double seconds = 0.5;  ///< About how long the trial may take.
  bool allow_external = false;
};

/// Times a few replicates of each design, cheapest first. Designs that do not fit into the time
/// are scaled from those that did, so even a huge study is answered at once.
Pilot run_pilot(const Study& study, const PilotOptions& options = {});

}  // namespace geesim
