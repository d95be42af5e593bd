#pragma once

#include <memory>
#include <optional>

#include "estimators/safeguards.hpp"
#include "estimators/scores/score.hpp"
#include "geesim/estimator.hpp"

namespace geesim {

struct Sampling;

/// How the rows' weights W enter the equation.
enum class Weighting {
  variances,  ///< A weight divides its row's variance given the others; see WorkingCorrelation.
  scores,     ///< V⁻¹ = R⁻¹ W, as in the paper.
};

/// The choices that make one estimating equation of a data set.
struct Specification {
  const Score* score = &identity_score;

  Correlation correlation = Correlation::independence;
  Lag lag = Lag::time;
  std::size_t order = 1;           ///< Of an m-dependent correlation.
  bool smooth_correlation = true;  ///< An unstructured R is centred and shrunk.
  bool hold_correlation = false;   ///< R is estimated only when a solver takes up a model.

  ConstSpan weight;  ///< W, with 0 for rows that are set aside. Empty for ones.
  Weighting weighting = Weighting::variances;
  std::shared_ptr<const Sampling> sampling;  ///< Null if no row stands for others.

  std::optional<double> dispersion;  ///< Fixes φ.
  bool mad_about_median = false;     ///< Or else about 0.
  ConstSpan spread;  ///< A row is scored as spread · ψ(e / spread). Empty for ones.

  Safeguards safeguards;  ///< Only which are off.
};

}  // namespace geesim
