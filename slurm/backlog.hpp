#pragma once

#include <cstddef>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "slurm/folders.hpp"

namespace geesim::slurm {

/// What the queue holds before a submission.
struct Backlog {
  /// The shards that earlier tasks will still compute, each with the id of its array.
  std::map<std::size_t, std::string> shards;
  /// This result's tasks that will not start, and the merges that wait for them.
  std::vector<QueuedJob> stuck;
  /// Its waiting merges that a merge after `shards` makes needless.
  std::vector<QueuedJob> old_merges;
  /// The places in the queue that stay taken, but for one merge of this result.
  std::size_t places_taken = 0;
  /// Of every job that Slurm knew, ended or not.
  std::set<std::string> ids;
};

/// Shards of two submissions hold the same fits only if their `plan` is the same. `partition` is
/// where the new jobs would go.
Backlog read_backlog(const std::vector<QueuedJob>& jobs, const Folders& folders,
                     const std::string& plan, const std::string& partition);

std::string ledger_line(const std::string& array, std::size_t index, std::size_t shard,
                        const std::string& plan);

}  // namespace geesim::slurm
