#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "slurm/cluster.hpp"
#include "slurm/resources.hpp"

namespace geesim::slurm {

/// All that the two job scripts of a submission say. Its paths are absolute.
struct ScriptPlan {
  std::string name;  ///< Of the jobs; safe in a shell and in an #SBATCH line.
  std::string program;
  std::string folder;  ///< Holds the frozen study, the scripts and the logs.
  std::string result;
  std::vector<std::string> run_options;
  std::vector<std::string> setup;   ///< Lines of shell, such as "module load gcc".
  std::vector<std::size_t> shards;  ///< Those to run.
  std::size_t shard_count = 1;
  std::optional<std::size_t> threads;
  Resources task;
  Resources merge;
  SiteOptions site;
};

inline constexpr const char* study_file = "study.yaml";
inline constexpr const char* task_file = "task.sh";
inline constexpr const char* merge_file = "merge.sh";
inline constexpr const char* log_folder = "logs";

std::string job_name(const std::string& study_name);

std::string task_script(const ScriptPlan& plan);
std::string merge_script(const ScriptPlan& plan);

/// The sbatch command of the array that runs `count` of the plan's shards, from position `first`.
std::vector<std::string> array_command(const ScriptPlan& plan, std::size_t first,
                                       std::size_t count);

/// The sbatch command of the merge, which waits for the arrays with these ids.
std::vector<std::string> merge_command(const ScriptPlan& plan,
                                       const std::vector<std::string>& arrays);

}  // namespace geesim::slurm
