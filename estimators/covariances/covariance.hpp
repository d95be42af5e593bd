#pragma once

#include <optional>

#include "estimators/covariances/kinds.hpp"
#include "estimators/gee/derivative.hpp"

namespace geesim {

/// What is known of the errors of a model's coefficients, on the uncentred data.
struct Variances {
  Matrix covariance;
  Vector df;               ///< Of each coefficient's t law; infinite for the normal law.
  ColumnBuffer influence;  ///< δ_i, as subjects × terms. A sandwich is Σ δ_i δ_iᵀ.
  Vector model_variance;   ///< Were the working correlation true, and the errors' law constant.
  Matrix directions;       ///< Column j is the b_j for which coefficient j moves by b_jᵀ U.
  Safeguards safeguards;
};

/// What every covariance is built from.
struct SandwichParts {
  const Evaluation& at;
  const Terms& terms;
  Slope slope;
  Derivative derivative;  ///< With that slope.
  Matrix bread;           ///< S⁻ᵀ.

  /// Cov = Σ δ_i δ_iᵀ with δ_i = S⁻¹ u_i, for each subject's score u_i, and the normal law.
  [[nodiscard]] Variances sandwich_of(const ColumnBuffer& scores) const;
};

/// Nothing if S is singular.
std::optional<SandwichParts> sandwich_parts(const Evaluation& at, const Terms& terms, Slope slope);

/// S⁻¹ Cov(U) S⁻ᵀ on the centred data, as the model expects it, for the inverse of the terms' S.
Matrix expected_covariance(const Evaluation& at, const Terms& terms, const Matrix& inverse);

/// Sets the degrees of freedom, and raises variances that rest on too little.
void allow_for_few_subjects(const SandwichParts& parts, Variances& variances);

}  // namespace geesim
