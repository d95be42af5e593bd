#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "outputs/published/published.hpp"
#include "outputs/results.hpp"

namespace geesim {

/// Two values agree if they lie within this many combined standard errors.
inline constexpr double agreement_limit = 3;

/// An MMSPE is near the published one, or better, if it is at most this many times as large.
inline constexpr double mmspe_limit = 1.5;

/// Two values of a metric that has no best can only differ.
enum class Verdict { agree, ours_better, published_better, missing, differ };

/// One published value beside ours.
struct ComparedValue {
  const Metric* metric = nullptr;
  double published = not_available;
  double published_mcse = not_available;  ///< Inferred, since the paper gives none.
  Summary ours;
  std::optional<double> ideal;  ///< In place of the metric's best, as the level of a type I error.

  /// Ours less the published, in combined standard errors.
  [[nodiscard]] double z() const;
  [[nodiscard]] Verdict verdict() const;
};

/// A published row beside one estimator of one cell.
struct ComparedRow {
  const PublishedRow* published = nullptr;
  const Results* results = nullptr;
  const CellResults* cell = nullptr;
  const EstimatorOutline* estimator = nullptr;
  std::string
      run;  ///< Tells apart our rows for one published row: the tuning, and more if need be.
  std::vector<ComparedValue> values;

  /// Of a metric that is not per term.
  [[nodiscard]] const ComparedValue& value_of(std::string_view metric) const;
};

/// Every row of the results that the paper has too, in the paper's order. The rows point into the
/// results.
std::vector<ComparedRow> compare_with_paper(std::span<const Results> results);

/// How far one run reproduced the paper.
struct Agreement {
  std::string run;
  std::size_t rows = 0;
  std::size_t cf_agrees = 0;
  std::size_t cf_better = 0;
  std::size_t cf_worse = 0;
  std::size_t mmspe_near = 0;
  double mmspe_ratio = not_available;  ///< The geometric mean of ours over the published.
  double mean_cf = not_available;
  double published_mean_cf = not_available;
};

/// One for each run.
std::vector<Agreement> agreements(std::span<const ComparedRow> rows);

}  // namespace geesim
