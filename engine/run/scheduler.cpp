#include "engine/run/scheduler.hpp"

#include <algorithm>

namespace geesim {

Scheduler::Scheduler(std::span<const Job> jobs, std::size_t threads)
    : jobs_(jobs), threads_(threads) {
  for (std::size_t job = 0; job < jobs.size(); ++job) {
    cursors_.push_back({.total = jobs[job].replicates.size()});
    if (cursors_.back().total > 0) turns_.emplace(0, job);
  }
}

std::optional<Chunk> Scheduler::next(const std::optional<Chunk>& finished, double seconds) {
  constexpr double chunk_seconds = 0.05;
  const std::lock_guard lock(mutex_);
  if (finished) {
    cursors_[finished->job].seconds_each =
        seconds / static_cast<double>(finished->replicates.size());
  }
  if (turns_.empty()) return std::nullopt;
  const std::size_t job = turns_.top().second;
  turns_.pop();

  Cursor& cursor = cursors_[job];
  const ReplicateRange range = jobs_[job].replicates.ranges()[cursor.range];
  const auto by_time =
      static_cast<std::size_t>(cursor.seconds_each > 0 ? chunk_seconds / cursor.seconds_each : 0);
  const std::size_t by_share = (cursor.total - cursor.taken) / (2 * threads_);
  const std::size_t first = range.first + cursor.taken_in_range;
  const std::size_t size =
      std::clamp<std::size_t>(std::min(by_time, by_share), 1, range.end - first);

  cursor.taken += size;
  cursor.taken_in_range += size;
  if (cursor.taken_in_range == range.size()) {
    ++cursor.range;
    cursor.taken_in_range = 0;
  }
  if (cursor.taken < cursor.total) {
    turns_.emplace(static_cast<double>(cursor.taken) / static_cast<double>(cursor.total), job);
  }
  return Chunk{job, {first, first + size}};
}

}  // namespace geesim
