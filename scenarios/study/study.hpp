#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "geesim/estimator.hpp"
#include "metrics/record.hpp"

namespace geesim {

struct Design;
struct Hypothesis;

/// "case = Case 1, n = 100", or "the design" if the study has no factors.
std::string cell_name(const std::vector<std::string>& factors, const CellOutline& cell);

/// An estimator or a generator that runs as another program.
struct ExternalCommand {
  std::vector<std::string> arguments;  ///< The program and its arguments; no shell is involved.
  std::string folder;                  ///< Where it starts: the study's folder.
  double timeout_seconds = 60;         ///< For one fit.
  /// Its scripts and `depends`, each with its file_digest when the study was read.
  std::vector<std::pair<std::string, std::uint64_t>> files;
};

struct StudyEstimator {
  EstimatorOutline outline;
  EstimatorOptions options;
  std::optional<ExternalCommand> external;
  /// Its options each time that the study lists it. They differ only in what the method ignores.
  std::vector<EstimatorOptions> as_written;
  std::vector<std::string> terms;  ///< Those of the design that it is shown. Empty for all.

  [[nodiscard]] bool is_built_in() const;
  /// Whether it may read Panel::frame.
  [[nodiscard]] bool needs_frame() const {
    return !is_built_in() || !options.dropout_model.empty();
  }
};

/// One combination of levels. Cells that differ only in estimator options share their identity,
/// and so their data.
struct Cell {
  CellOutline outline;
  std::shared_ptr<const Design> design;
  std::vector<StudyEstimator> estimators;
  double mean_rows = 0;            ///< For estimates of cost.
  std::size_t visits_reached = 0;  ///< By the longest subject of a typical data set.
  /// Of those tests in the outline that need an answer from each fit.
  std::vector<std::shared_ptr<const Hypothesis>> hypotheses;
};

/// Run each cell until a metric's Monte Carlo error is small enough.
struct PrecisionGoal {
  std::string metric;
  double mcse = 0;
  std::size_t min_replicates = 100;
  std::size_t max_replicates = 100000;
};

/// The published values that a study reproduces.
struct PublishedValues {
  std::string table;           ///< "1" to "7" for one of the paper's; otherwise empty.
  std::string file;            ///< The name of the user's own CSV,
  std::string text;            ///< and its content.
  std::size_t replicates = 0;  ///< Those that the user's values rest on, if the study says.
};

struct Study {
  std::string name;
  std::string title;
  std::string text;  ///< The study as one self-contained document that reads back to this study.
  std::uint64_t seed = 1;
  std::size_t replicates = 100;
  std::optional<PrecisionGoal> until;
  std::optional<PublishedValues> published;
  std::vector<std::string> factors;
  std::vector<Cell> cells;
  std::vector<std::string> warnings;
  std::string solution;  ///< What `solve` sought and found, as JSON. Empty for any other run.
};

/// What the command line changes in a study.
struct StudyOverrides {
  std::optional<std::uint64_t> seed;
  std::optional<std::size_t> replicates;
  std::optional<Tuning> tuning;
  std::vector<std::string> settings;  ///< "key=value", as `--set` takes them.
};

/// Reads a file or, failing that, a bundled study such as "paper/table1". Throws an InputError.
Study read_study(const std::string& path, const StudyOverrides& overrides = {});

/// Reads a study from its text; `origin` names it in errors, and relative paths start at its
/// folder.
Study parse_study(const std::string& text, const std::string& origin,
                  const StudyOverrides& overrides = {});

/// One generated data set. Reusing one avoids allocation.
struct Sample {
  Panel panel;
  std::vector<double> true_mean;  ///< At each row's covariates as the estimators see them.
  /// If a formula makes the terms: what it may name, column after column, with a level as its
  /// position. Else empty.
  std::vector<double> covariates;
  std::uint64_t estimator_seed = 0;
  std::uint64_t design = 0;     ///< The key of the design whose terms the panel has.
  std::vector<double> scratch;  ///< The generators' own, like the next.
  std::vector<std::size_t> scratch_rows;
};

/// Draws the data of a replicate, counted from 1. They depend on the arguments alone. Throws an
/// InputError if a variance comes out negative or a value overflows, and if the design has a
/// generator, which only the engine starts.
void generate(const Cell& cell, std::uint64_t seed, std::size_t replicate, Sample& sample);

}  // namespace geesim
