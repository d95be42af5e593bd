#include "cli/arguments/run_arguments.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cli/arguments/study_arguments.hpp"
#include "engine/plan/feasibility.hpp"
#include "engine/plan/precision.hpp"
#include "geesim/error.hpp"
#include "scenarios/limits.hpp"

namespace geesim {
namespace {

/// A bound that was not given makes way for one that was.
void set_bounds(PrecisionGoal& goal, std::optional<std::size_t> floor,
                std::optional<std::size_t> ceiling) {
  if (floor && ceiling && *floor > *ceiling) {
    throw InputError(
        fmt::format("--min-replicates: {} must not exceed the ceiling of {}", *floor, *ceiling));
  }
  goal.max_replicates = ceiling.value_or(std::max(goal.max_replicates, floor.value_or(0)));
  goal.min_replicates = floor.value_or(std::min(goal.min_replicates, goal.max_replicates));
}

}  // namespace

void declare_allow_external(Arguments& arguments, bool& allowed) {
  arguments.flag("--allow-external", "Let the study start the programs that it names", allowed);
}

void RunArguments::declare(Arguments& arguments) {
  arguments.option("-o,--output", "PATH",
                   "The result file, or a folder for NAME.h5 (default: results/NAME.h5)",
                   [&](const std::string& text) {
                     if (text.empty()) throw InputError("the path must not be empty");
                     output = text;
                   });
  declare_study_arguments(arguments, overrides);
  arguments.option(
      "--until", "METRIC=ERROR",
      "Run each cell until the metric's Monte Carlo error is this small, as in cf=0.01",
      [&](const std::string& text) { until = parse_precision_goal(text); });
  arguments.option("--min-replicates", "N", "The floor for --until (default: 100)",
                   [&](const std::string& text) {
                     min_replicates = count_argument(text, 1, limits::replicates);
                   });
  arguments.option("--max-replicates", "N",
                   "The ceiling for --until (default: --replicates if given, or 100000)",
                   [&](const std::string& text) {
                     max_replicates = count_argument(text, 1, limits::replicates);
                   });
  declare_allow_external(arguments, allow_external);
  arguments.flag("--prune", "Drop stored cells and estimators that the study no longer has", prune);
  arguments.flag("--overwrite", "Delete the stored results and start afresh", overwrite);
  arguments.flag("--retry-failed", "Repeat the stored fits that ended in an error or a timeout",
                 retry_failed);
  arguments.flag("--time-fits", "Record the seconds that each fit takes", time_fits);
}

Study RunArguments::study(const std::string& path) const {
  Study study = read_study(path, overrides);
  if (until) {
    if (!study.until) study.until = until;
    try {
      study.until->metric = find_metric(until->metric, study.cells[0].outline).name;
    } catch (const InputError& error) {
      throw InputError(fmt::format("--until: {}", error.what()));
    }
    study.until->mcse = until->mcse;
  }
  if (study.until) {
    set_bounds(*study.until, min_replicates,
               max_replicates ? max_replicates : overrides.replicates);
  } else if (min_replicates || max_replicates) {
    throw InputError(
        "--min-replicates and --max-replicates need --until, or the study key 'until'");
  }
  for (const std::string& warning : study.warnings) warn(warning);
  vet_sizes(study);
  vet_external(study, allow_external);
  return study;
}

std::string RunArguments::result_path(const std::string& name, bool one_of_several) const {
  if (output.empty()) return path_in("results", name + ".h5");
  const bool names_folder = one_of_several || output.ends_with('/') || is_folder(output);
  return names_folder ? path_in(output, name + ".h5") : output;
}

OnMismatch RunArguments::on_mismatch() const {
  if (prune && overwrite) throw InputError("--prune and --overwrite exclude each other");
  if (overwrite) return OnMismatch::overwrite;
  return prune ? OnMismatch::prune : OnMismatch::refuse;
}

}  // namespace geesim
