#pragma once

#include "estimators/data/data.hpp"
#include "estimators/gee/model.hpp"
#include "estimators/scores/score.hpp"

namespace geesim {

/// The ρ whose derivative is a score: Huber's or Tukey's.
struct Loss {
  const Score* score;
  double constant;
};

inline constexpr Loss huber_loss{&huber_score, 1.345};
inline constexpr Loss tukey_loss{&tukey_score, 4.6851};
inline constexpr Loss strict_tukey_loss{&tukey_score, 2.6972};

/// Minimises Σ ρ((y − Xβ) / s) by conjugate gradients, preconditioned by one Cholesky factor of
/// XᵀX. A step costs two passes over X, where reweighted least squares would rebuild XᵀWX. Every
/// step lowers the sum.
class Descent {
 public:
  /// Starts at β = 0, with no terms. `core` weights the rows; those at 0 still have residuals. The
  /// caller may change it between calls.
  void begin(const Data& data, ConstSpan response, ConstSpan core);

  /// Returns to β = 0, and keeps the terms.
  void reset(ConstSpan response);

  /// Adds terms, at 0. Returns false, and adds none, if one is aliased among the core rows.
  bool add(const Terms& terms);

  /// Drops the terms that were added last.
  void keep_first(std::size_t count);

  /// Steps until the fit moves by less than `tolerance` of its own sampling variance. `rescale`
  /// gives s before each step.
  template <typename Rescale>
  void minimise(Loss loss, double tolerance, int most_steps, Rescale rescale) {
    conjugate_ = false;
    for (int count = 0; count < most_steps; ++count) {
      const double scale = rescale();
      if (!(scale > 0 && step(loss, scale) > tolerance)) return;
    }
  }

  /// Both need the core to be as it was when terms were last added. The second moves only if that
  /// lowers Huber's loss, whose own steps are too short where effects dwarf the errors.
  void fit_least_squares();
  void try_least_squares(double scale);

  /// ψ of each core row's residual, and 0 for the others.
  const Buffer& scored(Loss loss, double scale);

  /// Multiplies each weight by ψ(e) / e.
  void weigh(Loss loss, double scale, Span weight);

  /// E ψ² / (E ψ′)² over the core rows, to which an M-estimate's variance is proportional.
  double variance_with(Loss loss, double scale);

  /// A scale that is cheap, and withstands outliers.
  double mad_scale();
  /// The median of |r|.
  double median_size() { return spread_.median_distance(residual_, 0); }

  [[nodiscard]] const Data& data() const { return *data_; }
  [[nodiscard]] ConstSpan core() const { return core_; }
  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] const Buffer& residuals() const { return residual_; }
  [[nodiscard]] const Matrix& gram_matrix() const { return gram_; }

 private:
  double step(Loss loss, double scale);
  void aim_at_least_squares();
  double fall(Loss loss, double scale, double length);
  void move(double length);

  const Data* data_ = nullptr;
  ConstSpan core_;
  Model model_;
  Matrix gram_;
  Cholesky factor_;
  MedianFinder centre_;
  MedianFinder spread_;

  Buffer residual_;
  Buffer psi_;
  Buffer slope_;
  Buffer change_;  ///< X · direction.
  Vector gradient_;
  Vector preconditioned_;
  Vector direction_;
  double last_norm_ = 0;
  bool conjugate_ = false;
};

}  // namespace geesim
