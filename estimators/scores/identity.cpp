#include "estimators/scores/score.hpp"
#include "geesim/estimator.hpp"

namespace geesim {
namespace {

/// ψ(u) = u: the ordinary GEE. It has no constant.
struct Identity {
  explicit Identity(double /*constant*/) {}
  PsiAndSlope operator()(double u) const { return {u, 1}; }
};

constexpr double identity_constants[] = {not_available};

}  // namespace

const Score identity_score{apply_score<Identity>, identity_constants, not_available, not_available,
                           false};

}  // namespace geesim
