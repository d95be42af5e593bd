#pragma once

#include <memory>
#include <optional>
#include <span>

#include "estimators/data/data.hpp"
#include "estimators/scores/score.hpp"

namespace geesim {

/// How residuals are to be scored.
struct Scoring {
  const Score* score = &identity_score;
  double constant = 0;
  std::optional<double> dispersion;  ///< Fixes φ.
  ConstSpan present;                 ///< 0 for rows whose results are not needed. Empty for ones.
  bool about_median = false;         ///< Whether the MAD is taken about the median, or about 0.
  double least_scale = 0;
};

/// The residuals at some coefficients, row by row.
struct Residuals {
  Buffer pearson;  ///< (y − μ) / √v(μ).
  Buffer psi;      ///< ψ(e) − E ψ(e), where e = pearson / scale.
  /// The slope of `psi` in e. It is ψ′(e) for continuous data, whose law is unknown, and is then
  /// averaged over the rows. For the other families it is each row's expectation.
  Buffer slope;
  Buffer root_variance;  ///< √v(μ), which is also (∂μ/∂η) / √v(μ). Empty for continuous data.
  double scale = 1;  ///< √φ.
};

/// The part of the estimating equation that depends on the response's family.
class ResidualModel {
 public:
  virtual ~ResidualModel() = default;

  /// Forgets the last fit, so that the next does not depend on it.
  virtual void restart() {}

  /// Takes the linear predictor in `out.pearson`, and fills `out`. The scale is not positive and
  /// finite if the residuals are degenerate.
  virtual void evaluate(const Data& data, const Scoring& scoring, Residuals& out) = 0;
};

std::unique_ptr<ResidualModel> make_gaussian_residuals();
std::unique_ptr<ResidualModel> make_poisson_residuals();
std::unique_ptr<ResidualModel> make_binomial_residuals();

/// 1.483 times the median distance of the residuals from a centre. Tied responses would drive that
/// to zero, so they get √(π/2) times the mean distance, which estimates the same at the normal law.
double robust_scale(ConstSpan residuals, double centre, bool tied, MedianFinder& finder);

}  // namespace geesim
