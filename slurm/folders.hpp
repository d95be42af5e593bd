#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "slurm/job.hpp"

namespace geesim::slurm {

// In each submission's folder:
inline constexpr const char* study_file = "study.yaml";
inline constexpr const char* task_file = "task.sh";
inline constexpr const char* merge_file = "merge.sh";
inline constexpr const char* log_folder = "logs";
/// A line "JOB_INDEX,SHARD,PLAN" for each shard.
inline constexpr const char* ledger_file = "tasks.csv";
/// Appears as the merge job ends.
inline constexpr const char* ended_file = "ended";
/// Appears if the merge job could not submit the next round.
inline constexpr const char* round_due_file = "round-due";

/// The numbered folders of a result's submissions. A job starts in its submission's folder, so that
/// folder's name tells whose it is, whatever the user has called the job.
class Folders {
 public:
  explicit Folders(const std::string& result);

  [[nodiscard]] std::vector<std::size_t> numbers() const;
  [[nodiscard]] std::size_t next_number() const;
  /// Makes the next folder that no other submission has taken, and returns its number.
  [[nodiscard]] std::size_t make_next() const;

  /// It is absolute.
  [[nodiscard]] std::string path(std::size_t number) const;
  /// It lists the folder, since NFS remembers for a minute that a name was not found.
  [[nodiscard]] bool holds(std::size_t number, const std::string& file) const;
  /// Nothing for a job that is not this result's.
  [[nodiscard]] std::optional<std::size_t> number_of(const QueuedJob& job) const;

 private:
  std::string root_;
};

}  // namespace geesim::slurm
