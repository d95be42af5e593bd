#include <algorithm>
#include <cmath>

#include "estimators/recipe.hpp"

namespace geesim {
namespace {

/// An M-estimate has the variance E ψ² / (E ψ′)², which is compared at the coefficients in hand,
/// since every constant estimates them. The least of several noisy variances is too small, and a
/// small constant then rejects good rows, so each step below the usual one must gain 2 / n.
double best_constant(Fitting& fitting, const Model& model) {
  Equation& equation = fitting.solver.equation;
  Residuals residuals;
  if (fitting.constants.size() == 1 || model.terms.empty() ||
      !equation.standardise(model, residuals)) {
    return model.constant;
  }
  const double toll = 2 / equation.data().effective_subjects;
  Buffer share;
  const ConstSpan weight = equation.specification().weight;
  share.assign(weight.begin(), weight.end());
  share.resize(equation.data().rows(), 1);
  if (const ConstSpan root = residuals.sensitivity; !root.empty()) {
    set_rows(
        share, [](double w, double r) { return w * r * r; }, share, root);
  }

  double best = model.constant;
  double least = std::numeric_limits<double>::infinity();
  auto steps = std::ranges::lower_bound(fitting.constants, fitting.usual_constant) -
               fitting.constants.begin();
  for (const double constant : fitting.constants) {
    const auto below_usual = static_cast<double>(std::max<std::ptrdiff_t>(steps--, 0));
    equation.score(constant, residuals);
    const double criterion = std::log(sum_of_squares(residuals.psi, share)) -
                             2 * std::log(dot(residuals.slope, share) / residuals.scale) +
                             toll * below_usual;
    if (criterion < least) {
      least = criterion;
      best = constant;
    }
  }
  return best;
}

}  // namespace

Solution refit_with_best_constant(Fitting& fitting, const Solution& model) {
  if (!model.converged()) return model;
  Model trial = model;
  trial.constant = best_constant(fitting, model);
  if (trial.constant == model.constant) return model;
  Solution refit = fitting.solver.solve(std::move(trial));
  return refit.converged() ? refit : model;
}

Solution least_variance(Fitting& fitting, Model model) {
  Solution fit = fitting.solver.solve(std::move(model));
  return fitting.constants.size() == 1 ? fit : refit_with_best_constant(fitting, fit);
}

}  // namespace geesim
