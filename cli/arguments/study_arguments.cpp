#include "cli/arguments/study_arguments.hpp"

#include "estimators/options.hpp"
#include "scenarios/limits.hpp"
#include "support/text.hpp"

namespace geesim {

void declare_study_arguments(Arguments& arguments, StudyOverrides& overrides) {
  arguments.option("--replicates", "N", "The number of data sets in each cell",
                   [&](const std::string& text) {
                     overrides.replicates = count_argument(text, 1, limits::replicates);
                   });
  arguments.option(
      "--seed", "S", "The seed, in place of the study's",
      [&](const std::string& text) { overrides.seed = count_argument(text, 0, UINT64_MAX); });
  arguments.option(
      "--tuning", join(names_of(tuning_kinds()), "|"), "The tuning rule of every estimator",
      [&](const std::string& text) { overrides.tuning = kind_named(tuning_kinds(), text).id; });
  arguments.option(
      "--set", "KEY=VALUE", "Change a key of the study, such as errors.df=5; may be repeated",
      [&](const std::string& text) { overrides.settings.push_back(text); },
      Arguments::Use::repeatable);
}

}  // namespace geesim
