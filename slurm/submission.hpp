#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "runs/stored_run.hpp"
#include "slurm/backlog.hpp"
#include "slurm/scripts.hpp"
#include "slurm/waiting.hpp"

namespace geesim::slurm {

inline constexpr std::size_t most_tasks = 10000;

struct SubmitOptions {
  std::size_t tasks = 1;
  Site site;
  bool allow_external = false;
  bool retry_failed = false;
  bool time_fits = false;
  OnMismatch on_mismatch = OnMismatch::refuse;
  bool dry_run = false;

  /// Without what was meant to happen once: dropping fits, and holding the start back.
  [[nodiscard]] SubmitOptions for_next_round() const;
};

/// The jobs that bring a result to completion, or a run to a precision to the end of its round:
/// arrays of the shards that lack fits and are not in the queue already, and a merge after them.
/// The study must outlive it.
class Submission {
 public:
  /// Plans the jobs, and changes nothing.
  Submission(const Study& study, const std::string& path, SubmitOptions options);

  /// Whether the result file is complete already.
  [[nodiscard]] bool is_needless() const;
  /// Rises with each round of a run to a precision that is completed.
  [[nodiscard]] std::size_t rounds_done() const { return run_.rounds_done(); }

  /// The work, and the time and memory that the pilot suggests.
  [[nodiscard]] std::string summary() const;
  /// The scripts and the sbatch commands.
  [[nodiscard]] std::string preview() const;

  /// Freezes the study, cancels the jobs that it replaces and submits its own. If sbatch rejects
  /// one, it cancels the rest and throws.
  Watch submit();
  /// After `submit`: the commands that follow or cancel the jobs.
  [[nodiscard]] std::string how_to_follow() const;

 private:
  [[nodiscard]] std::string plan_id() const;
  void survey_queue();
  std::vector<double> choose_shards();
  void share_out_shards();
  void size_jobs(const std::vector<double>& costs);
  [[nodiscard]] std::vector<std::string> array_command(std::size_t first) const;
  void freeze();

  const Study& study_;
  std::string path_;
  SubmitOptions options_;
  StoredRun run_;
  Cluster cluster_;
  Folders folders_;
  std::size_t number_;  ///< Of its folder.
  Limits limits_;
  Backlog backlog_;
  ScriptPlan plan_;
  std::size_t missing_fits_ = 0;
  std::size_t last_replicate_ = 0;  ///< Of the missing fits.
  std::size_t queued_shards_ = 0;
  std::vector<std::string> earlier_arrays_;  ///< Those that hold the queued shards.
  std::vector<std::string> arrays_;          ///< What the merge waits for: those, and the new ones.
  std::string merge_job_;
};

}  // namespace geesim::slurm
