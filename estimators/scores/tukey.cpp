#include "estimators/scores/score.hpp"

namespace geesim {
namespace {

/// Tukey's biweight: ψ(u) = u · (1 − (u / b)²)² within ±b, and 0 beyond.
struct Tukey {
  double inverse_b2;

  explicit Tukey(double b) : inverse_b2(1 / (b * b)) {}
  PsiAndSlope operator()(double u) const {
    const double rest = larger(1 - u * u * inverse_b2, 0);
    return {u * rest * rest, rest * (5 * rest - 4)};
  }
};

/// Of Gaussian efficiency 0.70, 0.75, 0.80, 0.85, 0.90, 0.95 and 0.99.
constexpr double tukey_constants[] = {2.6972, 2.8972, 3.1369, 3.4437, 3.8827, 4.6851, 7.0414};

}  // namespace

const Score tukey_score{apply_score<Tukey>, tukey_constants, 4.6851, 5 * 4.6851};

}  // namespace geesim
