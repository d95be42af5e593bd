#pragma once

// Counts and positive outcomes are rescaled by μ / v(μ). A row then has the mean m = μ² / v(μ), its
// size, and the variance φ m; for counts nothing changes.

#include <array>

#include "estimators/scores/score.hpp"
#include "families/family.hpp"
#include "numerics/buffers.hpp"

namespace geesim {

/// The weight that a row has in the robust dispersion: Tukey's, cut at 4, of 2 (√y − √m) / √φ.
/// On the Pearson scale it would cut off the tail that tells a large φ from a small one.
inline double dispersion_weight(double squared_root_distance, double dispersion) {
  const double rest = larger(1 - squared_root_distance * (0.25 / dispersion), 0);
  return rest * rest;
}

/// (y − m)², bounded at three times the law's width. For a small size that is φ, the scale of
/// its tail.
inline double bounded_square(double square, double size, double dispersion) {
  return smaller(square, 9 * dispersion * larger(size, dispersion));
}

/// Expectations under a row's law, by sums over its points.
class SkewedLaw {
 public:
  explicit SkewedLaw(const FamilyKind& family) : family_(&family) {}

  /// E ψ(e), and K = sd · ∂E ψ / ∂m, where only the law of y moves.
  std::array<double, 2> of_score(double size, double dispersion, const Score& score,
                                 double constant);

  /// Of the dispersion_weight w, and of w y and w · bounded_square over max(m, 1).
  std::array<double, 3> of_dispersion(double size, double dispersion);

 private:
  void tabulate(double size, double dispersion);

  const FamilyKind* family_;
  LawPoints points_;  ///< With masses that sum to 1.
  ColumnBuffer work_;
};

}  // namespace geesim
