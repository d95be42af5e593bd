#include "slurm/backlog.hpp"

#include <fmt/core.h>

#include "support/files.hpp"
#include "support/text.hpp"

namespace geesim::slurm {
namespace {

/// The shards of each "JOB_INDEX" that runs this plan.
using Ledger = std::map<std::string, std::vector<std::size_t>>;

Ledger read_ledger(const Folders& folders, std::size_t number, const std::string& plan) {
  Ledger ledger;
  if (!folders.holds(number, ledger_file)) return ledger;
  const std::string text = read_file(path_in(folders.path(number), ledger_file), 1 << 24);
  for (const std::string& line : split(text, '\n')) {
    const std::vector<std::string> fields = split(line, ',');
    if (fields.size() != 3 || fields[2] != plan) continue;
    ledger[fields[0]].push_back(parse_count(fields[1]).value_or(0));
  }
  return ledger;
}

/// Adds the jobs of one earlier submission.
void add_submission(const std::vector<QueuedJob>& jobs, const Ledger& ledger,
                    const std::string& partition, Backlog& backlog) {
  const auto is_stuck = [&](const QueuedJob& job) {
    return job.can_never_start() || (job.is_held_by_partition() && job.partition != partition);
  };
  bool has_stuck_tasks = false;
  bool has_other_tasks = false;  // Of another plan: the new merge will not wait for them.
  for (const QueuedJob& job : jobs) {
    if (!job.is_task()) continue;
    if (is_stuck(job)) {
      backlog.stuck.push_back(job);
      has_stuck_tasks = true;
    } else if (const auto task = ledger.find(job.id + "_" + job.index); task != ledger.end()) {
      for (const std::size_t shard : task->second) backlog.shards[shard] = job.id;
    } else {
      has_other_tasks = true;
    }
  }
  for (const QueuedJob& job : jobs) {
    if (job.is_task() || !job.is_waiting()) continue;
    if (is_stuck(job) || (has_stuck_tasks && !has_other_tasks)) {
      backlog.stuck.push_back(job);
    } else if (!has_other_tasks) {
      backlog.old_merges.push_back(job);
    }
  }
}

}  // namespace

Backlog read_backlog(const std::vector<QueuedJob>& jobs, const Folders& folders,
                     const std::string& plan, const std::string& partition) {
  Backlog backlog;
  std::map<std::size_t, std::vector<QueuedJob>> submissions;
  std::size_t own_merges = 0;
  for (const QueuedJob& job : jobs) {
    backlog.ids.insert(job.id);
    if (job.has_ended() || job.is_ending()) continue;
    ++backlog.places_taken;
    if (const auto number = folders.number_of(job)) {
      submissions[*number].push_back(job);
      if (!job.is_task()) ++own_merges;
    }
  }
  for (const auto& [number, own] : submissions) {
    add_submission(own, read_ledger(folders, number, plan), partition, backlog);
  }
  for (const QueuedJob& job : backlog.stuck) own_merges -= job.is_task() ? 0 : 1;
  backlog.places_taken -= backlog.stuck.size() + (own_merges > 0 ? 1 : 0);
  return backlog;
}

std::string ledger_line(const std::string& array, std::size_t index, std::size_t shard,
                        const std::string& plan) {
  return fmt::format("{}_{},{},{}\n", array, index, shard, plan);
}

}  // namespace geesim::slurm
