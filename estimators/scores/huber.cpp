#include <cmath>

#include "estimators/scores/score.hpp"

namespace geesim {
namespace {

/// ψ(u) = u, clipped to [−c, c].
struct Huber {
  double c;

  explicit Huber(double constant) : c(constant) {}
  PsiAndSlope operator()(double u) const {
    return {smaller(larger(u, -c), c), std::abs(u) <= c ? 1.0 : 0.0};
  }
};

constexpr double huber_constants[] = {1.345};

}  // namespace

const Score huber_score{apply_score<Huber>, huber_constants, 1.345, 5 * 1.345};

}  // namespace geesim
