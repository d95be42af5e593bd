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
  ConstSpan spread;                  ///< Of each row, over the pooled scale. Empty for ones.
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

  /// ψ(e) / e.
  [[nodiscard]] Buffer weights(const Scoring& scoring) const;
};

/// The K of real outcomes. The others have each row's expected slope in place of the first two.
enum class Slope {
  mean,  ///< Of ψ′(e) over all rows. It is right if the errors' law is the same in every row.
  observed,  ///< ψ′(e): right in any case, but noisy, and it can be negative.
  secant,    ///< ψ(e) / e: too large, and so safe for a solver.
  variance,  ///< In proportion to the variance of ψ, as the model has it.
};

/// K = common · diag(rows), where no rows stand for ones.
struct RowSlopes {
  double common = 1;
  Buffer rows;
};

/// The part of the estimating equation that depends on the kind of outcome. Unless they are
/// overridden, its functions are those of a family that gives each row its law.
class ResidualModel {
 public:
  virtual ~ResidualModel() = default;

  /// Forgets the last fit, so that the next does not depend on it.
  virtual void restart() {}

  /// √φ, which does not depend on the score's constant. It is not positive and finite if the
  /// residuals are degenerate.
  virtual double scale_of(const Data& data, const Scoring& scoring, const Residuals& residuals) = 0;

  /// Sets `psi` and `slope` of residuals that have their scale.
  virtual void score(const Data& data, const Scoring& scoring, Residuals& residuals) = 0;

  [[nodiscard]] virtual RowSlopes slopes(Slope kind, const Scoring& scoring,
                                         const Residuals& residuals) const;

  /// Σ w ψ² over what Slope::variance makes of it.
  [[nodiscard]] virtual double score_dispersion(const Residuals& residuals, ConstSpan weight) const;

  /// Whether K is an expectation under each row's law, so that Var ψ is about K².
  [[nodiscard]] virtual bool knows_law() const { return true; }
};

std::unique_ptr<ResidualModel> make_symmetric_residuals();
std::unique_ptr<ResidualModel> make_binary_residuals();
std::unique_ptr<ResidualModel> make_skewed_residuals();
std::unique_ptr<ResidualModel> make_totals_residuals();

using MakeResidualModel = std::unique_ptr<ResidualModel> (*)();
MakeResidualModel residual_model_for(const Data& data, const Score& score);

/// 1.483 times the median distance of the residuals from a centre. Tied responses would drive that
/// to zero, so they get √(π/2) times the mean distance, which estimates the same at the normal law.
double robust_scale(ConstSpan residuals, double centre, bool tied, MedianFinder& finder);

}  // namespace geesim
