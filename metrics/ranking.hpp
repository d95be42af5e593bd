#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "metrics/metrics.hpp"
#include "metrics/monte_carlo.hpp"

namespace geesim {

/// An estimator against the best of its cell.
struct Standing {
  double behind = not_available;  ///< Its loss less the best's. Not available if it is not ranked.
  double mcse = not_available;    ///< Of that difference, paired by replicate.

  /// Whether Monte Carlo error can explain the difference, at the 5% level.
  [[nodiscard]] bool ties_with_best() const { return behind == 0 || behind <= nominal_z * mcse; }
};

struct Ranking {
  const Metric* metric = nullptr;
  std::optional<std::size_t> best;
  std::vector<Standing> standings;  ///< One for each estimator.
};

/// A metric that rests on the converged fits flatters an estimator that fails on the hard data
/// sets, so it ranks none that failed more often than this.
inline constexpr double most_failures_to_rank = 0.1;

/// A cell's ranking on each of `metrics`. The loss of a per-term metric is its mean over the terms
/// and tests whose null hypothesis is false. Power comes cheap to a test that does not hold its
/// level, so the estimators that are flagged as unfit are not ranked on `rejection`.
std::vector<Ranking> rank_estimators(const CellOutline& cell,
                                     const std::vector<EstimatorOutline>& estimators,
                                     const RecordSource& records,
                                     const std::vector<bool>& unfit_for_power = {});

/// For each term, the share of an estimator's converged fits that selected it.
std::vector<Estimate> selection_frequencies(const CellOutline& cell, const RecordSource& records,
                                            std::size_t estimator);

}  // namespace geesim
