#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "runs/stored_run.hpp"
#include "slurm/scripts.hpp"

namespace geesim::slurm {

inline constexpr std::size_t most_tasks = 10000;

struct SubmitOptions {
  std::size_t tasks = 1;
  std::optional<std::size_t> threads;
  std::vector<std::string> setup;
  SiteOptions site;
  bool allow_external = false;
  OnMismatch on_mismatch = OnMismatch::refuse;
  bool dry_run = false;
};

/// The jobs that bring a result to completion: arrays of the shards that lack fits and are not in
/// the queue already, and a merge after them. The study must outlive it.
class Submission {
 public:
  /// Plans the jobs, and changes nothing.
  Submission(const Study& study, const std::string& path, SubmitOptions options);

  /// Whether the result file is complete already.
  [[nodiscard]] bool is_needless() const;

  /// The work, and the time and memory that the pilot suggests.
  [[nodiscard]] std::string summary() const;
  /// The scripts and the sbatch commands.
  [[nodiscard]] std::string preview() const;

  /// Freezes the study and submits the jobs. If sbatch rejects one, it cancels the rest and throws.
  void submit();
  /// After `submit`: the commands that follow or cancel the jobs.
  [[nodiscard]] std::string how_to_follow() const;
  /// After `submit`: returns when the merge job has left the queue. Throws if a job can never run.
  void wait() const;

  [[nodiscard]] std::string logs() const { return path_in(plan_.folder, log_folder); }

 private:
  void choose_shards();
  void freeze();
  [[nodiscard]] std::vector<std::string> all_jobs() const;

  const Study& study_;
  std::string path_;
  SubmitOptions options_;
  StoredRun run_;
  Limits limits_;
  ScriptPlan plan_;
  std::string submissions_folder_;
  std::size_t missing_fits_ = 0;
  std::size_t queued_shards_ = 0;
  std::vector<std::string> arrays_;  ///< The ids that the merge waits for, earlier ones included.
  std::string merge_job_;
};

}  // namespace geesim::slurm
