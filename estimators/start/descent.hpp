#pragma once

#include "estimators/data.hpp"
#include "estimators/model.hpp"
#include "estimators/scores/score.hpp"

namespace geesim {

/// Minimises Σ ρ((y − Xβ) / s) by conjugate gradients, preconditioned by one Cholesky factor of
/// XᵀX. A step costs two passes over X, where reweighted least squares would rebuild XᵀWX.
class Descent {
 public:
  /// Starts at β = 0, with no terms. `core` weights the rows; those at 0 still have residuals. The
  /// caller may change it between calls.
  void begin(const Data& data, const double* response, const double* core);

  /// Adds terms, at 0. Returns false, and adds none, if one is aliased among the core rows.
  bool add(const Terms& terms);

  /// Drops the terms that were added last.
  void keep_first(std::size_t count);

  /// Steps until the fit moves by less than `tolerance` of its own sampling variance. `rescale`
  /// gives s before each step.
  template <typename Rescale>
  void minimise(const Score& score, double constant, double tolerance, int most_steps,
                Rescale rescale) {
    conjugate_ = false;
    for (int count = 0; count < most_steps; ++count) {
      const double scale = rescale();
      if (!(scale > 0 && step(score, constant, scale) > tolerance)) return;
    }
  }

  /// ψ of each core row's residual, and 0 for the others.
  const Rows& scored(const Score& score, double constant, double scale);

  /// A scale that is cheap, and withstands outliers.
  double mad_scale();

  [[nodiscard]] const Data& data() const { return *data_; }
  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] const Rows& residuals() const { return residual_; }
  [[nodiscard]] const Matrix& gram_matrix() const { return gram_; }

 private:
  double step(const Score& score, double constant, double scale);

  const Data* data_ = nullptr;
  const double* core_ = nullptr;
  Model model_;
  Matrix gram_;
  Cholesky factor_;
  MadFinder find_mad_;

  Rows residual_;
  Rows psi_;
  Rows slope_;
  Rows change_;  ///< X · direction.
  Vector gradient_;
  Vector preconditioned_;
  Vector direction_;
  double last_norm_ = 0;
  bool conjugate_ = false;
};

}  // namespace geesim
