#include <fmt/core.h>

#include <iostream>

#include "cli/arguments/run_arguments.hpp"
#include "engine/run/runner.hpp"
#include "geesim/error.hpp"
#include "runs/status.hpp"
#include "slurm/submission.hpp"
#include "support/process.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

class SlurmSubmitCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positional("STUDY", "A study file, or a bundled study such as paper/table1", study_);
    arguments.positionals("SBATCH_OPTIONS", "After '--': options that go to sbatch as they are",
                          sbatch_words_, Arguments::Use::optional);
    arguments.option(
        "--tasks", "N", "The number of shards, each a task of the array",
        [&](const std::string& text) { tasks_ = count_argument(text, 1, slurm::most_tasks); },
        Arguments::Use::required);
    declare_site(arguments);
    arguments.flag("--wait", "Return when the merged result exists, or fail", wait_);
    arguments.flag("--dry-run", "Print the scripts and commands, and submit nothing", dry_run_);
    common_.declare(arguments);
    arguments.option(
        "--after-rounds", "N", "For merge jobs: submit only if more than N rounds are done",
        [&](const std::string& text) { after_rounds_ = count_argument(text, 0, UINT32_MAX); });
    arguments.footer(
        "Submitting again runs only what is missing, and replaces tasks that can never start.\n\n"
        "Example:\n"
        "  geesim slurm submit study.yaml --replicates 100000 --tasks 50 -- --partition=short");
  }

  ExitStatus run() override {
    slurm::SubmitOptions options{.tasks = tasks_,
                                 .site = site(),
                                 .allow_external = common_.allow_external,
                                 .retry_failed = common_.retry_failed,
                                 .time_fits = common_.time_fits,
                                 .on_mismatch = common_.on_mismatch(),
                                 .dry_run = dry_run_};
    const Study study = common_.study(study_);
    const std::string path = common_.result_path(study.name, false);
    for (;; options = options.for_next_round()) {
      slurm::Submission submission(study, path, options);
      if (const auto status = without_submitting(submission, study, path)) return *status;
      const slurm::Watch watch = submission.submit();
      std::cout << submission.how_to_follow() << std::flush;
      if (!wait_) {
        if (const auto obstacle = watch.obstacle()) warn(*obstacle);
        return ExitStatus::done;
      }
      watch.wait();
      list_folder(folder_of(path));  // NFS then forgets that the result was not found.
      if (!watch.round_is_due()) return judge(read_status(path), watch.last_logs());
      after_rounds_ = submission.rounds_done();
    }
  }

 private:
  void declare_site(Arguments& arguments) {
    const auto count = [](std::optional<std::size_t>& value, std::size_t least, std::size_t most) {
      return [&value, least, most](const std::string& text) {
        value = count_argument(text, least, most);
      };
    };
    arguments.option("--site", "FILE",
                     "The site's settings, or 'none' (default: ~/.config/geesim/site.yaml)",
                     [&](const std::string& text) { site_file_ = text; });
    arguments.option("--threads", "T",
                     "The CPUs to ask for each task; it uses all that it is granted",
                     count(given_.threads, 1, most_threads));
    arguments.option(
        "--setup", "LINE",
        "A line of shell for each job, such as 'module load gcc'; may be repeated",
        [&](const std::string& text) { given_.setup.push_back(text); }, Arguments::Use::repeatable);
    arguments.flag("--login-shell", "Start each job as a login shell", given_.login_shell);
    arguments.option(
        "--memory", "HOW", "Ask for memory by node (the default), by cpu, or none",
        [&](const std::string& text) {
          given_.memory = static_cast<slurm::MemoryRequest>(choose(text, slurm::memory_requests()));
        });
    arguments.option("--max-queued", "N", "The most jobs that the site lets you have in the queue",
                     count(given_.max_queued, slurm::merge_places + 1, slurm::most_jobs));
    arguments.option("--max-running", "N", "The most tasks that run at once",
                     count(given_.max_running, 1, slurm::most_jobs));
  }

  /// The site file's settings, with the command line's on top.
  [[nodiscard]] slurm::Site site() const {
    slurm::Site site;
    if (const auto file = slurm::site_file(site_file_)) {
      site = slurm::read_site(*file);
      std::cerr << fmt::format("Using the site's settings in {}.\n", *file);
    }
    site.overlay(given_);
    if (!sbatch_words_.empty() && !sbatch_words_.front().starts_with('-')) {
      throw InputError(fmt::format(
          "'{}' is no option of sbatch; submit one study, and put sbatch's options after '--'",
          sbatch_words_.front()));
    }
    site.sbatch.append(sbatch_words_);
    return site;
  }

  /// Says what there is to do. Gives a status if that is not to submit the jobs.
  [[nodiscard]] std::optional<ExitStatus> without_submitting(const slurm::Submission& submission,
                                                             const Study& study,
                                                             const std::string& path) const {
    if (submission.is_needless()) {
      std::cout << fmt::format("{}: nothing to submit; the results in {} are complete.\n",
                               study.name, path);
      return ExitStatus::done;
    }
    if (after_rounds_ && submission.rounds_done() <= *after_rounds_) {
      warn("the round was not completed, so no other follows. See its logs, then submit again.");
      return ExitStatus::resumable;
    }
    std::cerr << submission.summary();
    if (!dry_run_) return std::nullopt;
    std::cout << submission.preview();
    return ExitStatus::done;
  }

  /// By the files, since a job's exit status is forgotten without an accounting database.
  static ExitStatus judge(const RunStatus& status, const std::string& logs) {
    for (const std::string& warning : status.results.warnings) warn(warning);
    const bool complete = missing_fits(status.results) == 0;
    if (complete && status.has_result_file && status.unmerged_parts == 0) {
      std::cout << fmt::format("Complete: geesim table {}\n", shell_quote(status.path));
      for (const std::string& caution : cautions_about(status.path, status.results)) warn(caution);
      return ExitStatus::done;
    }
    warn(fmt::format("the jobs ended with {}\nSee the logs in {}, then submit again.",
                     complete ? "parts that are not merged." : describe_missing(status.results),
                     logs));
    return ExitStatus::resumable;
  }

  std::string study_;
  std::vector<std::string> sbatch_words_;
  RunArguments common_;
  std::size_t tasks_ = 1;
  std::optional<std::string> site_file_;
  slurm::Site given_;
  std::optional<std::size_t> after_rounds_;
  bool dry_run_ = false;
  bool wait_ = false;
};

}  // namespace

std::unique_ptr<Command> make_slurm_submit_command() {
  return std::make_unique<SlurmSubmitCommand>();
}

}  // namespace geesim
