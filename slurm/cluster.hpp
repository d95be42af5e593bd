#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

// What geesim asks of Slurm, through sbatch, squeue, scontrol, sinfo and scancel. None of them
// needs the accounting database.

namespace geesim::slurm {

/// The options after `--`, which go to sbatch as they are.
class SiteOptions {
 public:
  /// Throws an InputError for an option that would break the submission, such as --array.
  explicit SiteOptions(std::vector<std::string> words = {});

  [[nodiscard]] const std::vector<std::string>& words() const { return words_; }
  /// The last value of an option, however it is spelt: "--time=5", "--time 5", "-t5" or "-t 5".
  [[nodiscard]] std::optional<std::string> value(const std::string& name, char letter = 0) const;

 private:
  std::vector<std::string> words_;
};

struct Limits {
  std::size_t array_size = 1001;  ///< Slurm's default.
  std::optional<double> seconds;  ///< The longest that a job may run in the partition.
};

/// The defaults stand where Slurm does not answer.
Limits read_limits(const SiteOptions& site);

/// A job, or one task of an array, that is waiting or running.
struct QueuedJob {
  std::string id;     ///< Of the whole array.
  std::string index;  ///< Within the array.
  std::string state;
  std::string reason;

  /// Slurm lists a job for a while after its script has ended or was cancelled.
  [[nodiscard]] bool is_ending() const { return state == "COMPLETING"; }
};

/// This user's jobs. Throws if Slurm does not answer.
std::vector<QueuedJob> read_queue();

/// Runs an sbatch command and returns the job's id. Throws with Slurm's message if it is rejected.
std::string submit(const std::vector<std::string>& command);

void cancel(const std::vector<std::string>& ids);

}  // namespace geesim::slurm
