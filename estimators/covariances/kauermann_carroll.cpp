// Kauermann and Carroll (2001) multiply each subject's residuals by (I − H_i)^(-1/2), where
// H_i = D_i S⁻¹ D_iᵀ V_i⁻¹. That makes the sandwich unbiased if the working model is right. The
// same root can be taken of a matrix with a row for each term, however long the subject is:
//
//     F_i = (I − S_i S⁻¹)^(-1/2) = S W (I − WᵀS_iW)^(-1/2) Wᵀ

#include <cmath>

#include "estimators/covariances/subject_factors.hpp"
#include "numerics/spectrum.hpp"

namespace geesim {
namespace {

/// A subject that alone determines some direction has no residual there to correct.
double inverse_root_of_rest(double leverage) {
  return 1 - leverage > alias_tolerance ? 1 / std::sqrt(1 - leverage) : 0;
}

Variances kauermann_carroll(const SandwichParts& parts) {
  const ModelSlope model(parts);
  return sandwich_with_factors(parts, model, [&](const Matrix& own) {
    const Spectrum leverage =
        spectrum_of(cross_product(model.whitener, product(own, model.whitener)));
    const Matrix axes = product(model.whitener, leverage.vectors);
    const Vector roots = leverage.values.unaryExpr(&inverse_root_of_rest);
    return product(product(model.s, axes), roots.asDiagonal() * axes.transpose());
  });
}

}  // namespace

extern const CovarianceKind kc_sandwich{.id = Covariance::kc,
                                        .name = "kc",
                                        .help = "after Kauermann and Carroll",
                                        .estimate = kauermann_carroll,
                                        .df = DegreesOfFreedom::satterthwaite};

}  // namespace geesim
