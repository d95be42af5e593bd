#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "metrics/metrics.hpp"
#include "scenarios/study/study.hpp"

namespace geesim {

/// From "cf=0.01", with the default floor and ceiling. Throws an InputError.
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

}  // namespace geesim
