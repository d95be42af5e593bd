#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "slurm/cluster.hpp"

namespace geesim::slurm {

/// Hands the jobs of one submission to sbatch.
class Sender {
 public:
  /// The jobs start in `folder`. `known` are the ids of the jobs that were there before.
  Sender(Cluster cluster, std::string folder, std::set<std::string> known);

  /// Runs an sbatch command and returns the job's id, which it looks up in the queue if sbatch gave
  /// none. Throws with Slurm's message if the job was not accepted.
  std::string send(const std::vector<std::string>& command);

  void cancel_all() const;

 private:
  [[nodiscard]] std::optional<std::string> find_new_job() const;
  [[nodiscard]] std::string recover(const Receipt& receipt,
                                    const std::vector<std::string>& command) const;

  Cluster cluster_;
  std::string folder_;
  std::set<std::string> known_;
  std::vector<QueuedJob> sent_;
};

}  // namespace geesim::slurm
