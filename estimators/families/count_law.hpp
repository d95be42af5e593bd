#pragma once

#include "estimators/families/residuals.hpp"

namespace geesim {

/// The weight that a standardised residual has in the robust dispersion: Tukey's, cut at 6.
inline double dispersion_weight(double e) {
  const double rest = larger(1 - e * e * (1.0 / 36), 0);
  return rest * rest;
}

/// Expectations of functions of e = (y − μ) / √(φ μ).
struct CountMoments {
  double psi = 0;
  double slope = 0;            ///< √(φ μ) · ∂E ψ / ∂μ, where only the law of y moves.
  double weight = 0;           ///< Of dispersion_weight(e).
  double weighted_square = 0;  ///< Of dispersion_weight(e) · e².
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
