#pragma once

#include "estimators/gee/equation.hpp"
#include "numerics/anderson.hpp"

namespace geesim {

/// When an iteration has converged. The decrement, stepᵀ(U − Gβ), is the squared length of the step
/// in standard errors, roughly, and so has no units.
struct Tolerance {
  double squared_step;
  double decrement;
};

/// The paper's ‖step‖² < 1e-8. The decrement keeps that from passing at once in very small units.
inline constexpr Tolerance paper_tolerance{1e-8, 1e-4};
inline constexpr Tolerance unit_free_tolerance{std::numeric_limits<double>::infinity(), 1e-6};

/// Steps 2 to 4 of the paper's algorithm: solves U − Gβ = 0 by the iteration
///
///     β ← β + (S + G)⁻¹ (U − Gβ)
///
/// The paper prints U + Gβ, which would push coefficients away from zero. The root does not depend
/// on S, so S is rebuilt only after a long move, and the steps are accelerated.
class Solver {
 public:
  /// Starts a fit. `details` may be null.
  void begin(Tolerance tolerance, FitDetails* details);

  /// Iterates from the model's coefficients.
  Solution solve(Model model);

  /// Evaluates the equation at the model, which is drawn towards the null model for as long as a
  /// mean is out of range. Returns null if it is degenerate.
  Evaluated enter(Model& model);

  [[nodiscard]] int iterations() const { return iterations_; }

  /// Counts and traces a step that another algorithm took.
  void record_step(const Model& model, const Evaluation& at, int number, double squared_step);

  Equation equation;

 private:
  FitStatus iterate(Solution& model);
  Evaluated arrive(Model& model, const Evaluation* held);
  void advance(Solution& model, double decrement, double change);
  bool factorise(const Solution& model, Slope slope);
  double predictor_change(const Model& model);
  [[nodiscard]] bool separates() const;
  [[nodiscard]] bool uninformative(const Model& model) const;

  Anderson anderson_;
  Tolerance tolerance_{};
  FitDetails* details_ = nullptr;
  int iterations_ = 0;
  int models_ = 0;

  Matrix inverse_;  ///< (S + G)⁻¹.
  Vector diagonal_;
  Vector excess_;  ///< U − Gβ.
  Vector step_;
  Buffer change_;  ///< The step's effect on the predictor. Empty for a linear model.

  Vector move_;         ///< The last one.
  double descent_ = 0;  ///< φ moveᵀ(U − Gβ) before it, if it was long enough to overshoot.
  int times_at_edge_ = 0;
  double reach_ = 1;  ///< The largest change of the predictor that a move may make.
};

}  // namespace geesim
