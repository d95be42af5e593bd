#pragma once

#include <functional>

#include "estimators/covariances/covariance.hpp"

namespace geesim {

/// The model's own S, which is symmetric: that of the mean slope.
struct ModelSlope {
  explicit ModelSlope(const SandwichParts& parts);

  Derivative derivative;
  Matrix s;
  Matrix whitener;  ///< W, with WᵀSW = I.
};

/// The F_i for a subject whose part of the model's S is the argument.
using SubjectFactor = std::function<Matrix(const Matrix&)>;

/// The sandwich of δ_i = S⁻¹ F_i U_i, with Satterthwaite's degrees of freedom.
Variances sandwich_with_factors(const SandwichParts& parts, const ModelSlope& model,
                                const SubjectFactor& factor_of);

/// Cov(β̂) on the centred data, if R and the variance function are right.
Matrix model_covariance(const SandwichParts& parts);

/// Replaces the degrees of freedom that suit the covariance with those that were asked for.
void set_degrees_of_freedom(const SandwichParts& parts, Covariance covariance, DegreesOfFreedom df,
                            Variances& variances);

}  // namespace geesim
