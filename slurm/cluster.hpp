#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "slurm/job.hpp"
#include "slurm/sbatch_options.hpp"

namespace geesim::slurm {

/// The nodes of a partition that gives each job a whole one.
struct WholeNodes {
  std::size_t fewest_cpus = 0;
  std::size_t most_cpus = 0;
  std::size_t least_megabytes = 0;
};

/// Of the cluster, and of the partition that the jobs will go to.
struct Limits {
  std::size_t array_size = 1001;  ///< Slurm's default.
  std::string partition;
  std::optional<double> seconds;  ///< The longest that a job may run.
  std::optional<WholeNodes> whole_nodes;
};

/// What sbatch said.
struct Receipt {
  std::optional<std::string> id;
  std::string message;
  bool is_refusal = false;  ///< Without it, a job with no id may have been accepted all the same.
};

/// What geesim asks of Slurm, through sbatch, squeue, scontrol, sinfo and scancel. None of it needs
/// the accounting database, and the user's preferences for squeue and the like do not reach it.
class Cluster {
 public:
  /// An empty name is the local cluster's.
  explicit Cluster(std::string name) : name_(std::move(name)) {}

  /// The defaults stand where Slurm does not answer.
  [[nodiscard]] Limits limits(const SbatchOptions& options) const;

  /// This user's jobs, with those that ended in the last minutes. Throws if Slurm does not answer.
  [[nodiscard]] std::vector<QueuedJob> jobs() const;

  /// Runs an sbatch command.
  static Receipt submit(const std::vector<std::string>& command);

  /// A job without an index stands for its whole array.
  void cancel(const std::vector<QueuedJob>& jobs) const;

  /// One of Slurm's programs with its arguments, aimed at this cluster.
  [[nodiscard]] std::vector<std::string> command(std::vector<std::string> words) const;

 private:
  /// Nothing if the program is missing or fails.
  [[nodiscard]] std::optional<std::string> ask(const std::vector<std::string>& words) const;
  /// False too if Slurm does not answer, since waiting for a job does less harm than cancelling it.
  [[nodiscard]] bool enforces_accounts() const;

  std::string name_;
};

}  // namespace geesim::slurm
