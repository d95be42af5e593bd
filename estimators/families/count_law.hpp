#pragma once

#include <cmath>

#include "estimators/families/residuals.hpp"

namespace geesim {

/// The weight that a count has in the robust dispersion: Tukey's, cut at 4, of 2 (√y − √μ) / √φ. On
/// the Pearson scale it would cut off the tail that tells a large φ from a small one.
inline double dispersion_weight(double count, double root_mean, double dispersion) {
  const double distance = std::sqrt(count) - root_mean;
  const double rest = larger(1 - distance * distance * (0.25 / dispersion), 0);
  return rest * rest;
}

/// The e² that the robust dispersion averages. The bound is for a count where hardly any was due.
inline double bounded_square(double e) { return smaller(e * e, 50); }

/// Expectations of functions of e = (y − μ) / √(φ μ).
struct CountMoments {
  double psi = 0;
  double slope = 0;            ///< √(φ μ) · ∂E ψ / ∂μ, where only the law of y moves.
  double weight = 0;           ///< Of the dispersion_weight.
  double weighted_square = 0;  ///< Of that weight times bounded_square(e).
};

/// Sums over the law of a count with mean μ and variance φ μ: Poisson for φ ≤ 1, and negative
/// binomial above. Where the standard deviation exceeds 32, it sums over 16 points to each.
class CountLaw {
 public:
  CountMoments expect(double mean, double dispersion, const Scoring& scoring);

 private:
  std::size_t tabulate(double mean, double dispersion);

  Table points_;
};

}  // namespace geesim
