#pragma once

#include "estimators/equation.hpp"

namespace geesim {

/// Covariances of the estimates, as Σ δ_i δ_iᵀ over the subjects' influences δ_i.
///
/// The plain sandwich has δ_i = S⁻¹ U_i. It is too small in small samples, because each subject has
/// drawn the fit towards itself. The corrected one (Mancl and DeRouen 2001) has
/// δ_i = (S − S_i)⁻¹ U_i, the one-step effect of leaving the subject out. It is also enlarged for
/// an estimated unstructured correlation.
class Sandwich {
 public:
  /// At the model that the equation evaluated last. Returns false if S is singular.
  bool compute(Equation& equation, const Model& model, Covariance kind);

  [[nodiscard]] const Matrix& covariance() const { return covariance_; }

 private:
  void leave_each_out(Equation& equation, const Terms& terms);

  Matrix bread_;  ///< S⁻ᵀ.
  Matrix covariance_;
  Table scores_;
  Table influence_;
  Table correction_;
  Rows factor_;
};

}  // namespace geesim
