#pragma once

#include <cmath>

#include "estimators/residuals/residuals.hpp"

namespace geesim {

/// The weight that a count has in the robust dispersion: Tukey's, cut at 4, of 2 (√y − √μ) / √φ. On
/// the Pearson scale it would cut off the tail that tells a large φ from a small one.
inline double dispersion_weight(double count, double root_mean, double dispersion) {
  const double distance = std::sqrt(count) - root_mean;
  const double rest = larger(1 - distance * distance * (0.25 / dispersion), 0);
  return rest * rest;
}

/// (y − μ)², bounded at three times the law's width. For a small mean that is φ, the scale of its
/// tail.
inline double bounded_square(double deviation, double mean, double dispersion) {
  return smaller(deviation * deviation, 9 * dispersion * larger(mean, dispersion));
}

/// Expectations under the law of a count, where e = (y − μ) / √(φ μ).
struct CountMoments {
  double psi = 0;              ///< Of ψ(e).
  double slope = 0;            ///< √(φ μ) · ∂E ψ / ∂μ, where only the law of y moves.
  double weight = 0;           ///< Of the dispersion_weight.
  double weighted_count = 0;   ///< Of that weight times y.
  double weighted_square = 0;  ///< Of that weight times the bounded_square.
};

/// Sums over the law of a count with mean μ and variance φ μ: Poisson for φ ≤ 1, and negative
/// binomial above. A law that is over 32 counts wide is sampled at fewer points.
class CountLaw {
 public:
  CountMoments expect(double mean, double dispersion, const Scoring& scoring);

 private:
  std::size_t tabulate(double mean, double dispersion);

  ColumnBuffer points_;
};

}  // namespace geesim
