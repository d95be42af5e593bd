#pragma once

#include "estimators/gee/equation.hpp"

namespace geesim {

/// The variances of a model's coefficients, on the uncentred data, from the subjects' influences
/// δ_i: Cov = Σ δ_i δ_iᵀ.
///
/// The plain sandwich has δ_i = S⁻¹ U_i. It is too small in small samples, because each subject has
/// drawn the fit towards itself. The corrected one (Mancl and DeRouen 2001) has
/// δ_i = (S − S_i)⁻¹ U_i, the one-step effect of leaving the subject out. It is also enlarged for
/// an estimated unstructured correlation.
class Sandwich {
 public:
  /// At the model that the equation evaluated last. Returns false if S is singular.
  bool compute(Equation& equation, const Model& model, Covariance kind);

  /// The log of det Cov of the plain sandwich with the mean slope, by which a score's constant is
  /// chosen; infinite if there is none.
  double log_generalised_variance(Equation& equation, const Model& model);

  /// S⁻ᵀ and the subjects' scores, corrected if that was asked for, on the centred data.
  [[nodiscard]] const Matrix& bread() const { return bread_; }
  [[nodiscard]] const ColumnBuffer& scores() const { return scores_; }
  [[nodiscard]] const ColumnBuffer& influence() const { return influence_; }

  Matrix covariance;
  Vector df;               ///< Of each coefficient's t law; infinite for the plain sandwich.
  Vector subjects_behind;  ///< How many each rests on, in effect; only for the corrected sandwich.
  Vector model_variance;   ///< Were the working correlation true, and the errors' law constant.
  Vector remaining_step;   ///< S⁻¹ (U − Gβ), which is 0 at a root.

 private:
  bool invert_information(Equation& equation, const Terms& terms, Equation::Slope slope,
                          Matrix& inverse);
  bool leave_each_out(Equation& equation, const Terms& terms, Equation::Slope slope,
                      const Matrix& bread);
  void allow_for_few_subjects(Equation& equation, const Terms& terms, const Matrix& directions,
                              Equation::Slope slope);

  Matrix mean_bread_;  ///< S⁻ᵀ, with the mean slope.
  Matrix bread_;       ///< The same with the slope that the equation calls for.
  ColumnBuffer scores_;
  ColumnBuffer influence_;
  ColumnBuffer correction_;
  Buffer factor_;
};

}  // namespace geesim
