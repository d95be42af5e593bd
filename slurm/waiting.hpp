#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "slurm/cluster.hpp"
#include "slurm/folders.hpp"

namespace geesim::slurm {

/// Follows a submission, and the later ones that carry on its work: its next rounds, or one that
/// the user made meanwhile.
class Watch {
 public:
  /// `arrays` are those that its merge waits for, which may be of earlier submissions.
  Watch(Cluster cluster, Folders folders, std::size_t number, std::vector<std::string> arrays);

  /// Why the jobs will not get done, if that is plain by now.
  [[nodiscard]] std::optional<std::string> obstacle() const;

  /// Returns when no merge is left in the queue. Throws if a job can never start.
  void wait() const;

  /// After `wait`: whether a merge job left its next round for someone else to submit.
  [[nodiscard]] bool round_is_due() const;
  /// After `wait`: the folder of the logs of the last submission whose merge ran.
  [[nodiscard]] std::string last_logs() const;

 private:
  [[nodiscard]] std::vector<QueuedJob> live_jobs() const;
  [[nodiscard]] std::optional<std::string> obstacle_among(const std::vector<QueuedJob>& jobs) const;

  Cluster cluster_;
  Folders folders_;
  std::size_t number_;
  std::vector<std::string> arrays_;
};

}  // namespace geesim::slurm
