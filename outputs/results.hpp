#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "engine/plan/precision.hpp"
#include "engine/plan/replicate_set.hpp"
#include "metrics/metrics.hpp"
#include "scenarios/study/study.hpp"

namespace geesim {

struct Provenance {
  int format_version = 0;
  int numerics_revision = 0;
  std::string program_version;
  std::string program_commit;
};

struct CellResults {
  CellOutline outline;
  std::vector<EstimatorOutline> estimators;
  std::vector<Summary> summaries;
  RecordSource records;  ///< Reads from the store on demand.
  std::size_t planned_fits = 0;
  std::size_t stored_fits = 0;
  Stage stage;           ///< The replicates that the cell wants.
  ReplicateSet missing;  ///< Those that lack the fit of some estimator.
};

/// A study's stored results, finished or not.
struct Results {
  std::string name;
  std::string title;
  std::string study_text;
  std::uint64_t seed = 0;
  std::optional<PublishedValues> published;
  Provenance provenance;
  std::vector<std::string> factors;
  std::vector<CellResults> cells;
  std::optional<PrecisionGoal> until;
  std::string solution;               ///< As in its Study.
  std::vector<std::string> warnings;  ///< One for each part that is damaged or of another study.
};

std::size_t planned_fits(const Results& results);
std::size_t missing_fits(const Results& results);

/// Reads a result file together with the parts beside it, and changes neither.
Results load_results(const std::string& path);

/// Adds the `tests` and `metrics` of a YAML file, which may be a whole study, and measures the
/// stored fits again. Throws an InputError.
void ask_questions(const std::string& path, Results& results);

/// A sentence for each test or own metric that the stored fits do not answer, with the cause.
std::vector<std::string> open_questions(const Results& results);

}  // namespace geesim
