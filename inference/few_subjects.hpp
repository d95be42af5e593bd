#pragma once

#include <cstddef>
#include <span>

#include "geesim/estimator.hpp"
#include "numerics/matrix.hpp"

namespace geesim {

/// How the sandwich estimate of some contrasts' covariance varies from sample to sample.
struct WishartLaw {
  double df = 0;      ///< 0 if the design does not tell.
  double excess = 1;  ///< The factor by which its correction is expected to overshoot.
};

/// Whether these degrees of freedom count the subjects behind a sandwich. Otherwise they are those
/// of one residual variance, which every contrast shares.
bool rests_on_subjects(double df, const Panel& panel, const EstimatorOptions& options);

/// For the contrasts with these weights on these terms, whose rows must be independent. It depends
/// on the design and the fitted means, and not on the residuals.
WishartLaw law_of_sandwich(const Matrix& weights, std::span<const std::size_t> terms,
                           const Fit& fit, const Panel& panel, const EstimatorOptions& options);

}  // namespace geesim
