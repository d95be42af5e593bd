#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "engine/metrics.hpp"
#include "engine/monte_carlo.hpp"

namespace geesim {

/// How one fit did against the truth. The intercept is never selected, so it counts as no zero.
struct Outcome {
  std::size_t replicate = 0;
  bool converged = false;
  bool true_support = false;
  unsigned right_zeros = 0;
  unsigned wrong_zeros = 0;
  double squared_error = not_available;
  double mspe = not_available;
};

/// What the converged fits made of one true non-zero coefficient.
class TermPerformance {
 public:
  TermPerformance(std::size_t term, double truth) : term_(term), truth_(truth) {}

  /// `ci` needs the spread of all the estimates, so each is seen twice.
  void first_pass(const Coefficient& fitted);
  void end_first_pass();
  void second_pass(const Coefficient& fitted);

  [[nodiscard]] std::size_t term() const { return term_; }
  [[nodiscard]] Estimate bias() const { return errors_.mean(); }
  [[nodiscard]] Estimate sd() const { return sd_; }
  [[nodiscard]] Estimate ci() const;
  [[nodiscard]] Estimate coverage() const;

  /// Whether the fitted interval holds the truth; nothing if the fit gave no standard error.
  [[nodiscard]] std::optional<bool> covers(const Coefficient& fitted) const;

  /// Influence functions: to first order, a metric's error is the mean of its own over the fits.
  [[nodiscard]] double bias_influence(const Coefficient& fitted) const;
  [[nodiscard]] double sd_influence(const Coefficient& fitted) const;
  [[nodiscard]] double ci_influence(const Coefficient& fitted) const;
  [[nodiscard]] double coverage_influence(const Coefficient& fitted) const;

 private:
  [[nodiscard]] double slope_of_ci() const;

  std::size_t term_;
  double truth_;
  Moments errors_;
  double bias_ = not_available;
  Estimate sd_;
  std::size_t intervals_ = 0;  ///< Fitted ones.
  std::size_t dropped_ = 0;
  std::size_t covered_ = 0;
  std::size_t within_ = 0;      ///< Estimates within 1.96 sd of the truth.
  std::size_t near_limit_ = 0;  ///< Those that the error of `sd` could put on either side.
  Moments sd_influence_;
  double sd_influence_within_ = 0;
};

/// The members that measure a per-term metric.
struct TermMetric {
  Estimate (TermPerformance::*estimate)() const;
  double (TermPerformance::*influence)(const Coefficient&) const;
};
const TermMetric& term_metric(const Metric& metric);

/// The fit's coefficient of a term, which is 0 if the term was dropped.
Coefficient coefficient_of(const Fit& fit, std::size_t term);

/// One estimator in one cell.
struct Performance {
  Performance(const CellOutline& cell, const RecordSource& records, std::size_t estimator);

  std::vector<Outcome> outcomes;
  std::vector<TermPerformance> terms;
};

/// What an outcome adds to a metric that is a mean, a share or a median; NaN if it adds nothing.
/// Null for the other metrics.
using OutcomeScore = double (*)(const Outcome&);
OutcomeScore score_of(const Metric& metric);

/// The value of a metric that has a score.
Estimate estimate_of(const Metric& metric, std::span<const Outcome> outcomes);

/// The SGEE with an estimator's correlation and tuning; of several, that with most options alike.
std::optional<std::size_t> efficiency_reference(const std::vector<EstimatorOutline>& estimators,
                                                std::size_t estimator);

/// Takes a replicate and its influence.
using InfluenceVisitor = std::function<void(std::size_t, double)>;

/// The ratio of the AMSEs over the replicates in which both fits converged.
Estimate relative_efficiency(std::span<const Outcome> reference, std::span<const Outcome> outcomes,
                             const InfluenceVisitor& visit = {});

}  // namespace geesim
