#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "metrics/metrics.hpp"
#include "scenarios/study/study.hpp"

namespace geesim {

/// From "cf=0.01", with the default floor and ceiling. The metric is left as it is written, since a
/// study may have its own. Throws an InputError.
PrecisionGoal parse_precision_goal(const std::string& text);

/// How far a cell that runs to a precision must go, by the records so far.
struct Stage {
  std::size_t replicates = 0;
  bool precise = false;  ///< The goal is met there.

  bool operator==(const Stage&) const = default;
};

/// A cell's records of the replicates from 1 to the given one.
using RecordsUpTo = std::function<RecordSource(std::size_t)>;

/// The first checkpoint at which every estimator meets the goal; failing that, the first one beyond
/// the `stored` replicates, or the ceiling.
///
/// The checkpoints are a fixed ladder that starts at the floor and climbs by an eighth. So the
/// answer depends on the records alone, not on threads or interruptions, and a stricter goal or a
/// new estimator can only move it up. `from` is an earlier answer, which saves climbing again.
Stage stage_for(const PrecisionGoal& goal, const CellOutline& cell,
                const std::vector<EstimatorOutline>& estimators, const RecordsUpTo& records,
                std::size_t stored, Stage from = {});

/// The checkpoint after `replicates`, whatever the ceiling.
std::size_t next_checkpoint(std::size_t replicates);

/// A stretch of a cell's replicates that shards compute without hearing from each other.
struct Round {
  std::size_t done = 0;  ///< The rounds before it.
  std::size_t end = 0;   ///< Its last replicate, which is a checkpoint.
};

/// The first round that ends beyond the `stored` replicates, of a cell that is not yet precise.
///
/// The first ends at the floor, and each later one where the errors at the end of the one before
/// forecast the goal. So shards agree on it whenever they start. A round may pass the checkpoint at
/// which the cell stops; the replicates beyond are then stored and not used.
Round round_for(const PrecisionGoal& goal, const CellOutline& cell,
                const std::vector<EstimatorOutline>& estimators, const RecordsUpTo& records,
                std::size_t stored);

}  // namespace geesim
