#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "outputs/results.hpp"
#include "outputs/store/store.hpp"

namespace geesim {

/// The fits of one estimator in one cell that failed in the same way.
struct Failures {
  std::size_t cell = 0;
  std::size_t estimator = 0;
  FitStatus cause = FitStatus::error;
  std::size_t count = 0;
  std::size_t first_replicate = 0;
  std::string first_message;
};

std::vector<Failures> failures_of(const Results& results);

/// What a user should hear about a finished run: failed fits, and a precision that was not reached.
std::vector<std::string> cautions_about(const std::string& path, const Results& results);

std::size_t untimed_fits(const Results& results);

/// How many fits are missing and, a line for each cell, in which replicates.
std::string describe_missing(const Results& results);

/// How far a run is.
struct RunStatus {
  std::string path;
  Results results;
  std::vector<Failures> failures;
  bool has_result_file = false;
  bool is_extendable = true;  ///< This program's fits may join the stored ones.
  std::size_t unmerged_parts = 0;
  std::vector<UnusedPart> damaged;
  std::vector<UnusedPart> foreign;
};

RunStatus read_status(const std::string& path);
std::string status_text(const RunStatus& status);
std::string status_json(const RunStatus& status);

}  // namespace geesim
