#pragma once

#include <cstddef>
#include <span>

#include "numerics/kernels/row_loop.hpp"

namespace geesim {

/// A score function ψ, which says how much a standardised residual may pull on the fit.
struct Score {
  /// psi[i] = ψ(u) and slope[i] = ψ′(u), at u = residual[i] / scale.
  void (*apply)(ConstSpan residual, double scale, double constant, Span psi, Span slope);
  std::span<const double> constants;  ///< Those that tuning tries, most robust first.
  double usual_constant;              ///< 95% efficient at the normal law.
  /// Five times as wide: it touches only gross outliers, and so needs hardly any E ψ.
  double gentle_constant;
  bool robust = true;  ///< Takes φ from the MAD, and uses leverage weights.
};

extern const Score identity_score;
extern const Score huber_score;
extern const Score exponential_score;
extern const Score tukey_score;

struct PsiAndSlope {
  double psi;
  double slope;
};

/// Makes Score::apply from a function object that is built from the constant and takes u.
template <typename Psi>
void apply_score(ConstSpan residual, double scale, double constant, Span psi, Span slope) {
  for_each_row(residual.size(), [=, function = Psi(constant), factor = 1 / scale](std::size_t i) {
    const PsiAndSlope value = function(residual[i] * factor);
    psi[i] = value.psi;
    slope[i] = value.slope;
  });
}

}  // namespace geesim
