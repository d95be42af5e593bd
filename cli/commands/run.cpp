#include <fmt/core.h>

#include <cstdlib>
#include <iostream>
#include <limits>
#include <list>

#include "cli/arguments/run_arguments.hpp"
#include "cli/data_study.hpp"
#include "engine/plan/feasibility.hpp"
#include "engine/run/runner.hpp"
#include "geesim/error.hpp"
#include "outputs/tables/table.hpp"
#include "runs/status.hpp"
#include "scenarios/study/document.hpp"
#include "support/files.hpp"
#include "support/process.hpp"
#include "support/signals.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

struct Task {
  Study study;
  std::string path;
  std::optional<StoredRun> run;
};

class RunCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positionals("STUDY", "Study files, or bundled studies such as paper/table1",
                          studies_);
    common_.declare(arguments);
    arguments.option(
        "--threads", "T", "The number of threads (default: every core granted)",
        [&](const std::string& text) { threads_ = count_argument(text, 1, most_threads); });
    arguments.option("--shard", "I/N", "Run the I-th of N shares; 'geesim merge' joins them",
                     [&](const std::string& text) { shard_ = parse_shard(text); });
    arguments.flag("--round", "With --shard and a precision: share one round of every cell",
                   in_rounds_);
    arguments.option("--time-limit", "TIME", "Save and stop after this time, such as 90s or 2h",
                     [&](const std::string& text) { time_limit_ = parse_duration(text); });
    arguments.flag("--timing", "Say how long saving and merging took", timing_);
    arguments.footer(
        "Only fits that are not stored yet are computed, so the same command goes on with a run\n"
        "that was stopped, and more replicates, levels or estimators extend it.\n\n"
        "Examples:\n"
        "  geesim run paper/table1\n"
        "  geesim run study.yaml --until cf=0.01 --time-limit 2h");
  }

  ExitStatus run() override {
    catch_stop_signals();
    if (shard_ && common_.on_mismatch() != OnMismatch::refuse) {
      throw InputError(
          "--prune and --overwrite would undo the work of other shards; use them "
          "without --shard");
    }
    if (in_rounds_ && !shard_) throw InputError("--round goes with --shard");
    // Every study and output is checked before the first fit.
    std::list<Task> tasks;
    std::vector<DataStudy> data_studies;
    for (const std::string& name : studies_) {
      is_data_study(name) ? add_data_study(data_studies, name) : add_task(tasks, name);
    }
    for (bool first = true; !tasks.empty(); tasks.pop_front(), first = false) {
      if (!carry_out(tasks.front(), first)) return ExitStatus::resumable;
    }
    if (!data_studies.empty()) release_stop_signals();  // They have nothing to save early.
    for (const DataStudy& study : data_studies) {
      if (studies_.size() > 1) std::cout << std::endl;
      run_data_study(study, common_.result_path(study.name, studies_.size() > 1),
                     static_cast<int>(threads_));
    }
    return ExitStatus::done;
  }

 private:
  /// Such a study is not divided, so the first shard takes it.
  void add_data_study(std::vector<DataStudy>& studies, const std::string& name) const {
    DataStudy study = read_data_study(name, common_.overrides);
    if (studies_.size() > 1 && !path_exists(study.file)) {
      warn("skipped: " + study.if_missing);
    } else if (!shard_ || shard_->index == 1) {
      studies.push_back(std::move(study));
    }
  }

  void add_task(std::list<Task>& tasks, const std::string& name) const {
    Study study = common_.study(name);
    vet_memory(study, threads_);
    const std::string path = common_.result_path(study.name, studies_.size() > 1);
    for (const Task& other : tasks) {
      if (other.path != path) continue;
      throw InputError(fmt::format("two studies are named '{}', and both would be stored in {}",
                                   study.name, path));
    }
    Task& task = tasks.emplace_back();
    task.study = std::move(study);
    task.path = path;
    task.run.emplace(task.study, path, shard_, common_.on_mismatch(),
                     RunMode{.retry_failed = common_.retry_failed, .in_rounds = in_rounds_});
  }

  bool carry_out(Task& task, bool first) const {
    const Stopwatch watch;
    const RunOutcome outcome = run_and_save(task);
    if (!outcome.finished) {
      outcome.loss ? announce_loss(task, *outcome.loss) : announce_stop(task);
      return false;
    }
    const std::string work =
        outcome.computed_fits == 0
            ? "nothing left to compute"
            : fmt::format("computed {} in {}", counted(outcome.computed_fits, "fit"),
                          format_duration(watch.seconds()));
    if (timing_) {
      std::cerr << fmt::format("{}: {:.3f} s saving parts and {:.3f} s merging, of {:.3f} s\n",
                               task.study.name, outcome.saving_seconds, outcome.merging_seconds,
                               watch.seconds());
    }
    if (!outcome.results) {
      std::cerr << fmt::format("{}: {}. When all shards are done: geesim merge {}\n",
                               task.study.name, work, shell_quote(task.path));
      return true;
    }
    std::cerr << fmt::format("{}: {}; the results are in {}\n", task.study.name, work, task.path);
    std::cout << (first ? "" : "\n") << format_table(*outcome.results) << std::flush;
    for (const std::string& caution : cautions_about(task.path, *outcome.results)) warn(caution);
    if (const std::size_t untimed = common_.time_fits ? untimed_fits(*outcome.results) : 0) {
      warn(fmt::format("{} stored without a time; --overwrite computes and times them all",
                       counted(untimed, "fit") + (untimed == 1 ? " is" : " are")));
    }
    if (task.run->is_narrower()) {
      warn(fmt::format(
          "{} holds more than this run asked for, and keeps it; 'geesim table' shows all, "
          "unless this run is repeated with --prune",
          task.path));
    }
    return true;
  }

  RunOutcome run_and_save(Task& task) const {
    const auto should_stop = [&] {
      return stop_signal() != nullptr || clock_.seconds() > time_limit_;
    };
    const auto abandon = [&] {
      announce_stop(task);
      std::_Exit(static_cast<int>(ExitStatus::resumable));
    };
    try {
      return task.run->run({.threads = threads_,
                            .time_fits = common_.time_fits,
                            .should_stop = should_stop,
                            .abandon = abandon,
                            .warn = warn,
                            .note = [](const std::string& text) { print_notes({text}); }});
    } catch (const WriteError& error) {
      throw std::runtime_error(fmt::format(
          "{}\nWhat was saved before is safe. Once that is mended, the same command goes on.",
          error.what()));
    }
  }

  [[nodiscard]] const char* how_to_go_on() const {
    return common_.overwrite ? "repeat the command without --overwrite" : "repeat the command";
  }

  void announce_loss(const Task& task, const std::string& loss) const {
    std::cerr << fmt::format(
        "{}: some fits stay missing, since their workers were lost in three attempts. The first, "
        "of "
        "{}\nLack of memory is the usual cause. The finished fits are saved; to go on, give the "
        "run "
        "more memory or fewer threads, and {}.\n",
        task.study.name, loss, how_to_go_on());
  }

  void announce_stop(const Task& task) const {
    std::cerr << fmt::format(
        "{}: stopped by {}. The finished fits are saved; to go on, {}.\n", task.study.name,
        stop_signal() != nullptr ? stop_signal() : "the time limit", how_to_go_on());
  }

  std::vector<std::string> studies_;
  RunArguments common_;
  std::size_t threads_ = available_threads();
  std::optional<Shard> shard_;
  double time_limit_ = std::numeric_limits<double>::infinity();
  bool in_rounds_ = false;
  bool timing_ = false;
  Stopwatch clock_;
};

}  // namespace

std::unique_ptr<Command> make_run_command() { return std::make_unique<RunCommand>(); }

}  // namespace geesim
