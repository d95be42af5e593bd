#pragma once

#include <cstddef>
#include <mutex>
#include <optional>
#include <queue>
#include <span>
#include <vector>

#include "engine/plan/plan.hpp"

namespace geesim {

/// Consecutive replicates of one job, for one thread.
struct Chunk {
  std::size_t job = 0;
  ReplicateRange replicates;
};

/// Hands out jobs in chunks of about 50 ms, by their measured speed, and in smaller ones towards
/// the end, so that threads finish together and meet at its lock some twenty times a second.
///
/// The job that is least far along goes next. So a run that is stopped has covered every cell
/// alike, and the share of fits done is the share of time spent.
class Scheduler {
 public:
  Scheduler(std::span<const Job> jobs, std::size_t threads);

  /// Takes the thread's last chunk, if any, with the time that it took.
  std::optional<Chunk> next(const std::optional<Chunk>& finished, double seconds);

 private:
  struct Cursor {
    std::size_t total = 0;
    std::size_t taken = 0;
    std::size_t range = 0;
    std::size_t taken_in_range = 0;
    double seconds_each = 0;  ///< 0 until a chunk has been timed.
  };
  using Turn = std::pair<double, std::size_t>;  ///< The share of a job that is taken, and the job.

  std::span<const Job> jobs_;
  std::size_t threads_;
  std::mutex mutex_;
  std::vector<Cursor> cursors_;
  std::priority_queue<Turn, std::vector<Turn>, std::greater<>> turns_;
};

}  // namespace geesim
