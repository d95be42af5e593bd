#include <fmt/core.h>

#include <iostream>

#include "cli/arguments/run_arguments.hpp"
#include "engine/run/runner.hpp"
#include "runs/status.hpp"
#include "slurm/submission.hpp"
#include "support/process.hpp"

namespace geesim {
namespace {

class SlurmSubmitCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positional("STUDY", "A study file, or a bundled study such as paper/table1", study_);
    arguments.positionals("SBATCH_OPTIONS", "After '--': options that go to sbatch as they are",
                          site_, Arguments::Use::optional);
    arguments.option(
        "--tasks", "N", "The number of shards, each a task of the array",
        [&](const std::string& text) {
          options_.tasks = count_argument(text, 1, slurm::most_tasks);
        },
        Arguments::Use::required);
    arguments.option(
        "--threads", "T", "The CPUs to ask for each task; it uses all that it is granted",
        [&](const std::string& text) { options_.threads = count_argument(text, 1, most_threads); });
    arguments.option(
        "--setup", "LINE",
        "A line of shell for each job, such as 'module load gcc'; may be repeated",
        [&](const std::string& text) { options_.setup.push_back(text); },
        Arguments::Use::repeatable);
    arguments.flag("--wait", "Return when the merged result exists, or fail", wait_);
    arguments.flag("--dry-run", "Print the scripts and commands, and submit nothing",
                   options_.dry_run);
    common_.declare(arguments);
    arguments.footer(
        "Submitting again runs only what is missing.\n\n"
        "Example:\n"
        "  geesim slurm submit study.yaml --replicates 100000 --tasks 200 -- --partition=short");
  }

  ExitStatus run() override {
    options_.site = slurm::SiteOptions(site_);
    options_.allow_external = common_.allow_external;
    options_.on_mismatch = common_.on_mismatch();
    const Study study = common_.study(study_);
    const std::string path = common_.result_path(study.name, false);
    slurm::Submission submission(study, path, options_);
    if (submission.is_needless()) {
      std::cout << fmt::format("{}: nothing to submit; the results in {} are complete.\n",
                               study.name, path);
      return ExitStatus::done;
    }
    std::cerr << submission.summary();
    if (options_.dry_run) {
      std::cout << submission.preview();
      return ExitStatus::done;
    }
    submission.submit();
    std::cout << submission.how_to_follow() << std::flush;
    if (!wait_) return ExitStatus::done;
    submission.wait();
    return judge(read_status(path), submission.logs());
  }

 private:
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
  std::vector<std::string> site_;
  RunArguments common_;
  slurm::SubmitOptions options_;
  bool wait_ = false;
};

}  // namespace

std::unique_ptr<Command> make_slurm_submit_command() {
  return std::make_unique<SlurmSubmitCommand>();
}

}  // namespace geesim
