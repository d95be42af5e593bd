#include "estimators/scores/score.hpp"
#include "numerics/kernels/exp.hpp"

namespace geesim {
namespace {

/// ψ(u) = u · exp(−u² / γ), the score of the exponential squared loss.
struct Exponential {
  double inverse_gamma;

  explicit Exponential(double gamma) : inverse_gamma(1 / gamma) {}
  PsiAndSlope operator()(double u) const {
    const double t = u * u * inverse_gamma;
    const double weight = vector_exp(-t);
    return {u * weight, (1 - 2 * t) * weight};
  }
};

/// Of Gaussian efficiency 0.70, 0.75, 0.80, 0.85, 0.90, 0.95 and 0.99.
constexpr double exponential_constants[] = {2.3476, 2.7875, 3.3794, 4.2414,
                                            5.6792, 8.9081, 22.4744};

}  // namespace

const Score exponential_score{apply_score<Exponential>, exponential_constants, 8.9081,
                              5 * 5 * 8.9081};

}  // namespace geesim
