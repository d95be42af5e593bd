#pragma once

#include "estimators/gee/evaluation.hpp"

namespace geesim {

/// The slope of the equation at one model, −∂U/∂β, and each subject's share of it:
///
///     S = Σ S_i        S_i = D_iᵀ A_i^(-1/2) V_i⁻¹ K_i A_i^(-1/2) D_i
///
/// It need not be symmetric. The evaluation must outlive it.
class Derivative {
 public:
  explicit Derivative(const Evaluation& at, Slope slope = Slope::mean);

  /// S.
  [[nodiscard]] Matrix total(const Terms& terms) const;
  /// One term's column of S.
  [[nodiscard]] Vector column(int term, const Terms& terms) const;
  /// S_jj alone, for each of the terms.
  [[nodiscard]] Vector diagonal(const Terms& terms) const;

  /// Row i of `out` is S_i δ_i, where δ_i is row i of `delta`.
  void by_subject_times(const Terms& terms, const ColumnBuffer& delta, ColumnBuffer& out) const;
  /// Row i of `out` is one term's column of S_i.
  void by_subject_column(int term, const Terms& terms, ColumnBuffer& out) const;

  /// The B of a block, as its rows × terms, for which S_i = common · X_iᵀ B_i.
  void by_row(const Block& block, const Terms& terms, ColumnBuffer& out) const;

  /// K A^(-1/2) D = √φ · common · diag(rows) X.
  [[nodiscard]] const RowSlopes& slopes() const { return slopes_; }

 private:
  const Evaluation& at_;
  RowSlopes slopes_;
};

}  // namespace geesim
