#include <fmt/core.h>

#include <set>

#include "cli/arguments/study_arguments.hpp"
#include "cli/data_study.hpp"
#include "engine/plan/feasibility.hpp"
#include "engine/run/runner.hpp"
#include "runs/study_overview.hpp"
#include "scenarios/design/design.hpp"
#include "scenarios/study/document.hpp"
#include "support/encoding.hpp"
#include "support/files.hpp"
#include "support/process.hpp"

namespace geesim {
namespace {

/// Only a warning, since the study may be meant for another machine.
void warn_of_missing_programs(const Study& study) {
  std::set<std::string> programs;
  const auto add = [&](const ExternalCommand& command) {
    const std::string& program = command.arguments[0];
    const bool is_path = program.find('/') != std::string::npos;
    programs.insert(is_path ? path_in(command.folder, program) : program);
  };
  for (const Cell& cell : study.cells) {
    if (const std::optional<Generator>& generator = cell.design->generator) add(generator->command);
    for (const StudyEstimator& estimator : cell.estimators) {
      if (estimator.external) add(*estimator.external);
    }
  }
  for (const std::string& program : programs) {
    if (!find_program(program)) warn("cannot find the program '" + excerpt(program, 200) + "'");
  }
}

class CheckCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positionals("STUDY", "Study files, or bundled studies such as paper/table1", paths_);
    declare_study_arguments(arguments, overrides_);
    arguments.option("--threads", "T", "Estimate the time on this many threads",
                     [&](const std::string& text) { threads_ = count_argument(text, 1, 100000); });
    arguments.flag("--resolved",
                   "Only print the study, with its bases, merges and settings applied", resolved_);
    arguments.footer(
        "The run time comes from a trial of about half a second. Nothing is written, and no\n"
        "external estimator or generator is started.");
  }

  ExitStatus run() override {
    for (const std::string& path : paths_) {
      if (&path != paths_.data()) fmt::print("\n");
      if (resolved_) {
        fmt::print("{}", read_study(path, overrides_).text);
      } else if (is_data_study(path)) {
        check_data_study(read_data_study(path, overrides_));
      } else {
        describe(read_study(path, overrides_));
      }
    }
    return ExitStatus::done;
  }

 private:
  void describe(const Study& study) const {
    const std::size_t offered = threads_ > 0 ? threads_ : available_threads();
    for (const std::string& warning : study.warnings) warn(warning);
    vet_sizes(study);
    const std::size_t threads = vet_memory(study, offered);
    if (threads < offered) {
      print_notes(
          {fmt::format("the memory here holds {} of the largest data sets at a time, not {}",
                       threads, offered)});
    }
    const Pilot pilot = run_pilot(study);
    warn_of_missing_programs(study);
    fmt::print("{}\n{}", overview_of(study), cost_of(study, pilot, threads));
  }

  std::vector<std::string> paths_;
  StudyOverrides overrides_;
  std::size_t threads_ = 0;
  bool resolved_ = false;
};

}  // namespace

std::unique_ptr<Command> make_check_command() { return std::make_unique<CheckCommand>(); }

}  // namespace geesim
