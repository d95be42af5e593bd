#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "metrics/metrics.hpp"
#include "metrics/spread.hpp"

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

/// What the converged fits made of one true non-zero coefficient.
struct TermPerformance {
  struct Tally {
    MeanScore mean;
    std::size_t unscored_selections = 0;
  };

  std::size_t term;
  double truth;
  Spread spread{truth};
  std::size_t selections = 0;
  std::vector<Tally> tallies = std::vector<Tally>(metrics().size());

  void first_pass(const Coefficient& fitted);
  [[nodiscard]] Estimate estimate(const Metric& metric) const;
  /// To first order, the error of a metric's value is the mean of this over the fits.
  [[nodiscard]] double influence(const Metric& metric, double value,
                                 const Coefficient& fitted) const;
};

/// One estimator in one cell.
struct Performance {
  Performance(const CellOutline& cell, const RecordSource& records, std::size_t estimator);

  std::vector<Outcome> outcomes;
  std::vector<TermPerformance> terms;
};

/// The value of a metric that is a mean or a median over the fits.
Estimate estimate_of(const Metric& metric, std::span<const Outcome> outcomes);

/// The SGEE with an estimator's correlation and tuning; of several, that with most options alike.
std::optional<std::size_t> efficiency_reference(const std::vector<EstimatorOutline>& estimators,
                                                std::size_t estimator);

/// Takes a replicate and its influence.
using InfluenceVisitor = std::function<void(std::size_t, double)>;

/// The value of a RatioToReference.
Estimate ratio_of_means(FitScore score, std::span<const Outcome> reference,
                        std::span<const Outcome> outcomes, const InfluenceVisitor& visit = {});

}  // namespace geesim
