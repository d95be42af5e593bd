#pragma once

#include <string>

namespace geesim::slurm {

/// A job, or one task of an array, as squeue lists it.
struct QueuedJob {
  std::string id;     ///< Of the whole array.
  std::string index;  ///< Within the array; empty for a plain job.
  std::string state;
  std::string reason;
  std::string partition;              ///< Several, with commas, while it waits for any of them.
  std::string folder;                 ///< Where it starts.
  bool accounts_are_enforced = true;  ///< By its cluster.

  [[nodiscard]] bool is_task() const { return !index.empty(); }
  [[nodiscard]] bool is_waiting() const;
  /// Slurm lists a job for a while after its script has ended or was cancelled.
  [[nodiscard]] bool is_ending() const { return state == "COMPLETING"; }
  [[nodiscard]] bool has_ended() const;

  /// It waits for something that no other job's end will bring.
  [[nodiscard]] bool can_never_start() const;
  /// Its partition refuses it or is closed, so it may do better in another.
  [[nodiscard]] bool is_held_by_partition() const;
};

}  // namespace geesim::slurm
