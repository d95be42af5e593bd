#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "metrics/metrics.hpp"
#include "metrics/spread.hpp"
#include "metrics/standard_errors.hpp"

namespace geesim {

/// The mean of the scores that are not NaN, with the error that suits a metric's kind.
class MeanScore {
 public:
  void add(double score);
  [[nodiscard]] Estimate estimate(Metric::Kind kind) const;

 private:
  Moments moments_;
  std::size_t ones_ = 0;
};

/// What the converged fits made of one term or test.
struct TermPerformance {
  struct Tally {
    MeanScore mean;
    std::size_t unscored = 0;  ///< Fits that estimated the term and gave no score.
  };

  Estimand estimand;
  Spread spread;
  StandardErrors standard_errors;
  std::size_t estimated = 0;  ///< Fits that did not drop it.
  std::vector<Tally> tallies = std::vector<Tally>(metrics().size());

  void first_pass(const TermFit& fit);
  [[nodiscard]] Estimate estimate(const Metric& metric) const;
  /// To first order, the error of a metric's value is the mean of this over the fits.
  [[nodiscard]] double influence(const Metric& metric, double value, const TermFit& fit) const;
};

/// One estimator in one cell.
struct Performance {
  Performance(const CellOutline& cell, const RecordSource& records, std::size_t estimator);

  std::vector<Outcome> outcomes;
  std::vector<TermPerformance> terms;
};

/// The value of a metric that is a mean or a median over the fits.
Estimate estimate_of(const Metric& metric, std::span<const Outcome> outcomes);
Linearised linearise(const Metric& metric, std::span<const Outcome> outcomes);

/// The value of a RatioToReference.
Linearised ratio_of_means(FitScore score, std::span<const Outcome> reference,
                          std::span<const Outcome> outcomes);

}  // namespace geesim
