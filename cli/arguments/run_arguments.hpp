#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "cli/command.hpp"
#include "runs/stored_run.hpp"
#include "scenarios/study/study.hpp"

namespace geesim {

/// What `run` and `slurm submit` have in common: which study to run, and where to store it.
struct RunArguments {
  StudyOverrides overrides;
  std::string output;
  std::optional<PrecisionGoal> until;
  std::optional<std::size_t> min_replicates;
  std::optional<std::size_t> max_replicates;
  bool allow_external = false;
  bool prune = false;
  bool overwrite = false;
  bool retry_failed = false;
  bool time_fits = false;

  void declare(Arguments& arguments);

  /// The study with the overrides and the precision goal. Throws an InputError if it would start a
  /// program that is not allowed.
  [[nodiscard]] Study study(const std::string& path) const;

  /// `-o` names the file, unless it is a folder or there are several studies.
  [[nodiscard]] std::string result_path(const std::string& name, bool one_of_several) const;

  [[nodiscard]] OnMismatch on_mismatch() const;
};

void declare_allow_external(Arguments& arguments, bool& allowed);

}  // namespace geesim
