#include "runs/solve/solve.hpp"

#include <fmt/core.h>

#include <cctype>
#include <cstdlib>
#include <iostream>
#include <limits>

#include "cli/arguments/run_arguments.hpp"
#include "cli/arguments/study_arguments.hpp"
#include "engine/plan/feasibility.hpp"
#include "engine/run/runner.hpp"
#include "geesim/error.hpp"
#include "metrics/estimand.hpp"
#include "scenarios/limits.hpp"
#include "support/signals.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

/// "0.8" or "80%", strictly between two bounds.
double share_argument(const std::string& text, double above, double below) {
  const bool is_percent = text.ends_with('%');
  const double number =
      parse_number(text.substr(0, text.size() - (is_percent ? 1 : 0))).value_or(0);
  const double share = is_percent ? number / 100 : number;
  if (above < share && share < below) return share;
  throw InputError(
      fmt::format("'{}' must be a share above {} and below {}, or a percentage with its sign", text,
                  above, below));
}

std::pair<double, double> range_argument(const std::string& text) {
  const std::vector<std::string> ends = split(text, ',');
  const double low = parse_number(ends.front()).value_or(not_available);
  const double high = parse_number(ends.back()).value_or(not_available);
  if (ends.size() == 2 && low < high) return {low, high};
  throw InputError("'" + text + "' must be two rising numbers, such as 20,500");
}

class SolveCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positional("STUDY", "A study file, or a bundled study", request_.origin);
    arguments.option(
        "--for", "KEY",
        "What to find: subjects (the default), members, a term's coefficient, or any numeric key",
        [this](const std::string& text) { request_.key = text; });
    arguments.option("--test", "NAME",
                     "A test or a term; by default the only one under 'tests' or 'report'",
                     [this](const std::string& text) { request_.test = text; });
    arguments.option(
        "--power", "P", "The power to reach (default: 0.8)",
        [this](const std::string& text) { request_.goal.power = share_argument(text, 0, 0.9995); });
    arguments.option("--range", "LOW,HIGH", "The values among which to search",
                     [this](const std::string& text) { request_.range = range_argument(text); });
    arguments.option(
        "--precision", "SHARE",
        "Half the length of the interval, as a share of the answer (default: 1% to 2%)",
        [this](const std::string& text) {
          request_.goal.precision = share_argument(text, 0.001, 1);
        });
    arguments.option("--max-replicates", "N",
                     "The most that one estimator's search in one cell may use (default: 200000)",
                     [this](const std::string& text) {
                       request_.goal.most_replicates =
                           count_argument(text, 1000, limits::replicates);
                     });
    arguments.option("--format", "FORMAT", "text (the default), json, csv, markdown or latex",
                     [this](const std::string& text) {
                       const std::vector<std::string> formats =
                           split("text,json,csv,markdown,latex", ',');
                       format_ = formats[choose(text, formats)];
                     });
    declare_running(arguments);
    arguments.footer(
        "The fits and the answers are kept in a result file, so the same command goes on with a "
        "search\n"
        "that was stopped, and 'geesim plot' draws the curves.\n\n"
        "Examples:\n  geesim solve trial.yaml --for subjects --test week12 --power 0.8\n"
        "  geesim solve trial.yaml --for arm=drug:time --format json");
  }

  ExitStatus run() override {
    catch_stop_signals();
    if (common_.overrides.replicates) {
      throw InputError("--replicates: 'solve' chooses them; see --precision and --max-replicates");
    }
    const Study study = read_study(request_.origin, common_.overrides);
    for (const std::string& warning : study.warnings) warn(warning);
    vet_external(study, common_.allow_external);
    request_.test = test_to_solve(study, request_.test);
    if (request_.key == "effect") request_.key = tested_term(study);
    request_.path = common_.result_path(study.name + "-solve-" + as_file_name(request_.key), false);
    request_.on_mismatch = common_.on_mismatch();
    request_.retry_failed = common_.retry_failed;
    const double level = find_estimand(study.cells.front().outline, request_.test).value().level;
    if (request_.goal.power <= level) {
      throw InputError(fmt::format("--power: {} must be above the test's level, {}",
                                   request_.goal.power, level));
    }

    const SolveOutcome outcome = solve(study, request_, run_options(study));
    if (!outcome.run.finished) {
      announce_stop(study, outcome.run.loss);
      return ExitStatus::resumable;
    }
    if (outcome.run.results) {
      const std::size_t fits = outcome.run.computed_fits;
      std::cerr << fmt::format("{}: {}; the results are in {}\n", study.name,
                               fits == 0 ? "nothing left to compute"
                                         : "computed " + counted(fits, "fit") + " in " +
                                               format_duration(clock_.seconds()),
                               request_.path);
    }
    print(outcome.solution);
    return ExitStatus::done;
  }

 private:
  void declare_running(Arguments& arguments) {
    arguments.option("-o,--output", "PATH",
                     "The result file, or a folder for it (default: results/NAME-solve-KEY.h5)",
                     [this](const std::string& text) { common_.output = text; });
    declare_study_arguments(arguments, common_.overrides);
    arguments.option(
        "--threads", "T", "The number of threads (default: every core granted)",
        [this](const std::string& text) { threads_ = count_argument(text, 1, most_threads); });
    arguments.option("--time-limit", "TIME", "Save and stop after this time, such as 90s or 2h",
                     [this](const std::string& text) { time_limit_ = parse_duration(text); });
    declare_allow_external(arguments, common_.allow_external);
    arguments.flag("--prune", "Drop stored cells and estimators that the study no longer has",
                   common_.prune);
    arguments.flag("--overwrite", "Delete the stored results and start afresh", common_.overwrite);
    arguments.flag("--retry-failed", "Repeat the stored fits that ended in an error or a timeout",
                   common_.retry_failed);
  }

  static std::string as_file_name(std::string key) {
    for (char& c : key) {
      if (std::isalnum(static_cast<unsigned char>(c)) == 0 && c != '_') c = '-';
    }
    return key.substr(0, 100);
  }

  [[nodiscard]] std::string tested_term(const Study& study) const {
    const CellOutline& cell = study.cells.front().outline;
    const Estimand estimand = find_estimand(cell, request_.test).value();
    if (!estimand.is_test()) return estimand.name;
    std::vector<std::string> terms;
    for (const StudyTest::Weight& weight : estimand.test->weights)
      terms.push_back(cell.terms[weight.term]);
    if (terms.size() == 1) return terms.front();
    throw InputError(
        fmt::format("--for: {} has several terms; name the one whose coefficient is sought: {}",
                    request_.test, join(terms, " or ")));
  }

  [[nodiscard]] RunOptions run_options(const Study& study) const {
    return {.threads = threads_,
            .should_stop =
                [this] { return stop_signal() != nullptr || clock_.seconds() > time_limit_; },
            .abandon =
                [this, &study] {
                  announce_stop(study, {});
                  std::_Exit(static_cast<int>(ExitStatus::resumable));
                },
            .warn = warn,
            .note = [](const std::string& text) { print_notes({text}); }};
  }

  void announce_stop(const Study& study, const std::optional<std::string>& loss) const {
    const std::string cause = loss                       ? "lost workers (" + *loss + ")"
                              : stop_signal() != nullptr ? stop_signal()
                                                         : "the time limit";
    std::cerr << fmt::format(
        "{}: stopped by {}. The finished fits are saved; to go on, repeat the command{}.\n",
        study.name, cause, common_.overwrite ? " without --overwrite" : "");
  }

  void print(const PowerSolution& solution) const {
    if (format_ == "json" || format_ == "csv") {
      for (const std::string& warning : solution.warnings()) warn(warning);
      std::cout << (format_ == "json" ? solution_json(solution) : solution_csv(solution));
      return;
    }
    const Grid grid = solution_grid(solution);
    std::cout << render({&grid, 1}, parse_table_format(format_));
  }

  SolveRequest request_{.key = "subjects"};
  RunArguments common_;
  std::string format_ = "text";
  std::size_t threads_ = available_threads();
  double time_limit_ = std::numeric_limits<double>::infinity();
  Stopwatch clock_;
};

}  // namespace

std::unique_ptr<Command> make_solve_command() { return std::make_unique<SolveCommand>(); }

}  // namespace geesim
