#pragma once

#include <optional>
#include <string>
#include <utility>

#include "runs/solve/search.hpp"
#include "runs/solve/solution.hpp"
#include "runs/stored_run.hpp"

namespace geesim {

struct SolveRequest {
  std::string origin;  ///< Where the study was read.
  std::string key;
  std::string test;  ///< A test or a term.
  SearchGoal goal;
  std::optional<std::pair<double, double>> range;
  std::string path;  ///< Of the result file.
  OnMismatch on_mismatch = OnMismatch::refuse;
  bool retry_failed = false;
};

struct SolveOutcome {
  RunOutcome run;  ///< Of all its rounds together.
  PowerSolution solution;
};

/// The test or term of that name, or without one the only test or reported term. Throws an
/// InputError that lists the choices.
std::string test_to_solve(const Study& study, const std::string& name);

/// Finds where each estimator reaches the power in each cell, and checks its level there. The fits
/// and the answers go to a result file, and those that it holds are not computed again.
SolveOutcome solve(const Study& study, const SolveRequest& request, const RunOptions& options);

}  // namespace geesim
