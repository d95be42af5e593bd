#pragma once

#include "metrics/interval.hpp"
#include "metrics/monte_carlo.hpp"

namespace geesim {

/// How well the fitted standard errors of one coefficient match the spread of its estimates, over
/// the fits that gave one. Each fit is seen twice, since the mean estimate comes first.
class StandardErrors {
 public:
  void first_pass(const TermFit& fit);
  void end_first_pass();
  void second_pass(const TermFit& fit);

  [[nodiscard]] Estimate model_se() const;
  [[nodiscard]] Estimate se_error() const;
  [[nodiscard]] Estimate be_coverage() const { return share(centred_, estimates_.count()); }
  [[nodiscard]] double model_se_influence(const TermFit& fit) const;
  [[nodiscard]] double se_error_influence(const TermFit& fit) const;
  [[nodiscard]] double be_coverage_influence(const TermFit& fit) const;

 private:
  Moments estimates_;
  Moments variances_;
  double mean_ = not_available;
  double sd_ = not_available;
  double model_se_ = not_available;
  std::size_t centred_ = 0;  ///< Intervals that hold the mean estimate.
  Moments se_error_influences_;
};

}  // namespace geesim
