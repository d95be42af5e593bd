#include <algorithm>
#include <cmath>

#include "estimators/tuning/tuning.hpp"

namespace geesim {

/// An M-estimate has the variance E ψ² / (E ψ′)², which is compared at the coefficients in hand,
/// since every constant estimates them. The least of several noisy variances is too small, and a
/// small constant then rejects good rows, so each step below the usual one must gain 2 / n.
double best_constant(const Search& search, const Model& model) {
  Equation& equation = search.workspace.solver.equation();
  if (search.constants.size() == 1 || model.terms.empty() || !equation.find_scale(model)) {
    return model.constant;
  }
  const double toll = 2 / equation.data().effective_subjects;
  Buffer& share = search.workspace.row_scratch;
  const ConstSpan weight = equation.specification().weight;
  share.assign(weight.begin(), weight.end());
  share.resize(equation.data().rows(), 1);
  if (const ConstSpan root = equation.residuals().sensitivity; !root.empty()) {
    set_rows(
        share, [](double w, double r) { return w * r * r; }, share, root);
  }

  double best = model.constant;
  double least = std::numeric_limits<double>::infinity();
  auto steps =
      std::ranges::lower_bound(search.constants, search.usual_constant) - search.constants.begin();
  for (const double constant : search.constants) {
    const auto below_usual = static_cast<double>(std::max<std::ptrdiff_t>(steps--, 0));
    equation.score_residuals(constant);
    const Residuals& residuals = equation.residuals();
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

Model refit_with_best_constant(const Search& search, const Model& model) {
  if (!model.converged()) return model;
  Model trial = model;
  trial.constant = best_constant(search, model);
  if (trial.constant == model.constant) return model;
  search.workspace.solver.solve(trial);
  return trial.converged() ? trial : model;
}

}  // namespace geesim
