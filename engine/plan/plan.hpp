#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "engine/plan/replicate_set.hpp"
#include "engine/plan/series.hpp"
#include "scenarios/study/study.hpp"

namespace geesim {

inline constexpr std::size_t most_shards = 100000;

/// One of the processes that share a run.
struct Shard {
  std::size_t index = 1;  ///< From 1.
  std::size_t count = 1;
  /// In a run to a precision, it shares every cell's round instead of owning whole designs.
  bool in_rounds = false;
};

/// From "3/8". Throws an InputError.
Shard parse_shard(const std::string& text);

struct Series {
  SeriesKey key = 0;
  const StudyEstimator* estimator = nullptr;
};

/// Replicates of one design that all need the same fits. It points into its study.
struct Job {
  const Cell* cell = nullptr;
  std::vector<Series> series;
  ReplicateSet replicates;

  /// Roughly the seconds that one replicate takes. It is the same on every machine.
  [[nodiscard]] double cost() const;
};

std::size_t count_fits(std::span<const Job> jobs);

/// One job for each distinct design of a study, with no replicates yet. Cells that differ only in
/// estimator options share a job, so that their data are drawn once.
std::vector<Job> designs_of(const Study& study);

using StoredReplicates = std::function<ReplicateSet(SeriesKey)>;

/// The fits of a shard that are not stored yet, given the replicates that each cell wants.
///
/// Which shard owns a fit depends on the study alone, so shards need not know of each other. Each
/// gets an equal share of every design, and what does not divide is dealt by cost. A study that
/// runs to a precision is dealt by whole designs, since a cell's records decide where it stops,
/// unless the shards work in rounds.
std::vector<Job> plan_work(const Study& study, std::span<const std::size_t> replicates, Shard shard,
                           const StoredReplicates& stored);

}  // namespace geesim
