#pragma once

#include <memory>
#include <optional>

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
  double excess_variance = 0;  ///< κ: counts have the variance φ μ (1 + κ μ).
};

/// The residuals at some coefficients, row by row.
struct Residuals {
  Buffer pearson;  ///< (y − μ) / √v(μ).
  Buffer psi;      ///< ψ(e) − E ψ(e), where e = pearson / scale.
  /// The slope of `psi` in e. It is ψ′(e) for real outcomes, whose law is unknown, and each row's
  /// expectation for the others.
  Buffer slope;
  double scale = 1;  ///< √φ.

  // These are empty for a linear model, whose μ is its predictor, and whose v is 1.
  Buffer mean;
  Buffer precision;    ///< 1 / √v(μ), where v is divided by the prior weight.
  Buffer sensitivity;  ///< (∂μ/∂η) / √v(μ).

  /// Takes the linear predictor in `pearson`, and sets all but `psi`, `slope` and `scale`. Returns
  /// false if a mean is outside the family's range.
  bool standardise(const Data& data, const Scoring& scoring);
};

/// The part of the estimating equation that depends on the kind of outcome.
class ResidualModel {
 public:
  virtual ~ResidualModel() = default;

  /// Forgets the last fit, so that the next does not depend on it.
  virtual void restart() {}

  /// √φ, which does not depend on the score's constant. It is not positive and finite if the
  /// residuals are degenerate.
  virtual double scale_of(const Data& data, const Scoring& scoring, const Residuals& residuals) = 0;

  /// Sets `psi` and `slope` of the residuals whose scale was found last.
  virtual void score(const Data& data, const Scoring& scoring, Residuals& residuals) = 0;
};

std::unique_ptr<ResidualModel> make_symmetric_residuals();
std::unique_ptr<ResidualModel> make_binary_residuals();
std::unique_ptr<ResidualModel> make_skewed_residuals();
std::unique_ptr<ResidualModel> make_totals_residuals();

using MakeResidualModel = std::unique_ptr<ResidualModel> (*)();
MakeResidualModel residual_model_for(const Data& data);

/// 1.483 times the median distance of the residuals from a centre. Tied responses would drive that
/// to zero, so they get √(π/2) times the mean distance, which estimates the same at the normal law.
double robust_scale(ConstSpan residuals, double centre, bool tied, MedianFinder& finder);

}  // namespace geesim
