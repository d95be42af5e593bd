#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "slurm/resources.hpp"
#include "slurm/site.hpp"

namespace geesim::slurm {

/// All that the two job scripts of a submission say. Its paths are absolute.
struct ScriptPlan {
  std::string name;  ///< Of the jobs; safe in a shell and in an #SBATCH line.
  std::string program;
  std::string folder;  ///< Holds the frozen study, the scripts and the logs.
  std::string result;
  std::vector<std::string> run_options;
  /// For a run to a precision: the options with which the merge submits the next round.
  std::vector<std::string> next_round;
  std::vector<std::size_t> shards;  ///< Those to run.
  std::size_t shard_count = 1;
  std::size_t shards_per_task = 1;
  MemoryNeed memory;
  Resources task;
  Resources merge;
  Site site;

  [[nodiscard]] std::size_t tasks() const {
    return (shards.size() + shards_per_task - 1) / shards_per_task;
  }
};

/// The option of sbatch that asks for a job's memory, or "" if that is left to the user or the
/// site.
std::string memory_option(const Site& site, const Resources& resources);

std::string job_name(const std::string& study_name);

std::string task_script(const ScriptPlan& plan);
std::string merge_script(const ScriptPlan& plan);

/// The sbatch command of the array that has `count` of the plan's tasks, from position `first`. It
/// waits for the arrays with the ids `after`.
std::vector<std::string> array_command(const ScriptPlan& plan, std::size_t first, std::size_t count,
                                       const std::vector<std::string>& after);

/// The sbatch command of the merge, which waits for the arrays with these ids.
std::vector<std::string> merge_command(const ScriptPlan& plan,
                                       const std::vector<std::string>& arrays);

}  // namespace geesim::slurm
