#pragma once

#include "numerics/matrix.hpp"

namespace geesim {

/// Anderson acceleration of the iteration β ← β + step(β) (Walker and Ni 2011). The last few steps
/// show how the step changes with β, and so where it would vanish. Medians make that map rough, so
/// a step that grew clears the history, and steps are damped for as long as they swing back and
/// forth.
class Anderson {
 public:
  void begin(Index size);

  /// Forgets the history, since the steps are about to be computed in another way. `metric` weights
  /// each coordinate's square, to be free of units.
  void restart(const Vector& metric);

  void advance(Vector& beta, const Vector& step);

 private:
  static constexpr int depth = 3;

  [[nodiscard]] double inner(const double* a, const double* b) const;
  void extrapolate(const Vector& step, double size);

  Vector metric_;
  Vector last_step_;
  Vector move_;
  Matrix step_changes_;    ///< Of the last few iterations.
  Matrix target_changes_;  ///< The matching changes in β + step.
  int stored_ = -1;
  double last_size_ = 0;
  double damping_ = 1;
};

}  // namespace geesim
