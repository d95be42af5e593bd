// The algorithm of Fu, Li and Wang.
//
// Step 1. Take an initial estimate β0, the recipe's start. It and λ give each term a threshold.
// Step 2. At the current β, estimate φ and R: Equation::evaluate.
// Step 3. Update the active terms, β ← β + (S + G)⁻¹ (U − Gβ): Solver::solve.
// Step 4. Repeat Steps 2 and 3 until ‖step‖² < 1e-8.
//
// RPWD then chooses λ, and the recipe's constant rule the score's constant.

#include "estimators/selectors/smooth_threshold.hpp"

#include <algorithm>
#include <cmath>

namespace geesim {
namespace {

/// The paper gives no grid. λ = 0.01, 0.02, ..., 0.10 is inferred from its C and IC columns.
constexpr int grid_points = 10;
constexpr double grid_points_per_unit = 100;

/// Step 1 for each active set of the grid, at its smallest λ, the sparsest first. An empty set
/// counts only if there is no other.
std::vector<Model> models_of_grid(const Fitting& fitting) {
  const std::size_t exempt = fitting.exempt_terms().size();
  std::vector<Model> models;
  for (int point = 1; point <= grid_points; ++point) {
    Model model = thresholded(fitting, point / grid_points_per_unit);
    const std::size_t size = model.terms.size();
    if (models.empty() || (size < models.back().terms.size() && size > exempt))
      models.push_back(std::move(model));
  }
  std::ranges::reverse(models);
  return models;
}

/// Steps 2 to 4 for each of them, with the usual constant. Returns those that converge.
std::vector<Solution> solve_each(Fitting& fitting, std::vector<Model> models) {
  std::vector<Solution> fits;
  Vector warm = fitting.start->beta;
  for (Model& model : models) {
    model.take_from(warm);
    Solution fit = fitting.solver.solve(std::move(model));
    if (!fit.converged()) continue;
    fit.put_into(warm);
    fits.push_back(std::move(fit));
  }
  return fits;
}

/// RPWD = Σ hᵀR⁻¹h + df · log n, where h = W (ψ − E ψ). SGEE's h is not scaled.
double rpwd(const Evaluation& at, const Model& model) {
  Buffer h = at.residuals.psi;
  if (!at.binding->weight.empty()) multiply(h, at.binding->weight, h);
  if (!at.residuals.sensitivity.empty()) set_rows(h, std::divides(), h, at.residuals.sensitivity);
  const double unit = at.specification().score->robust ? 1 : at.dispersion();
  const auto subjects = static_cast<double>(at.data().subjects());
  return unit * dot(h, at.row_scores) +
         static_cast<double>(model.terms.size()) * std::log(subjects);
}

/// The paper's text measures each candidate with its own constant and R. RPWD is not comparable
/// across either, so here all share the usual constant, and the R of the fullest.
const Solution& least_rpwd(Fitting& fitting, const std::vector<Solution>& fits) {
  const Solution* winner = &fits.back();
  double least = std::numeric_limits<double>::infinity();
  for (const Solution& fit : fits) {
    const Evaluated at =
        &fit == &fits.back() ? fit.at : fitting.solver.equation.evaluate(fit, fits.back().at.get());
    if (!at) continue;
    const double criterion = rpwd(*at, fit);
    fitting.add_to_path(fit, criterion);
    if (criterion < least) {
      least = criterion;
      winner = &fit;
    }
  }
  return *winner;
}

Solution select_as_in_paper(Fitting& fitting) {
  Model start = fitting.from_start(fitting.start->terms);
  fitting.prepare(start);
  const auto with_best_constant = [&](const Model& model) {
    return fitting.recipe.constant->finish(fitting, model);
  };
  if (fitting.options.lambda)
    return with_best_constant(thresholded(fitting, *fitting.options.lambda));

  const std::vector<Model> models = models_of_grid(fitting);
  const std::vector<Solution> fits =
      models.size() > 1 ? solve_each(fitting, models) : std::vector<Solution>();
  if (fits.empty()) {
    Solution only = with_best_constant(models.front());
    if (only.converged() && fitting.details != nullptr)
      fitting.add_to_path(only, rpwd(*only.at, only));
    return only;
  }
  const Solution& winner = least_rpwd(fitting, fits);
  const bool has_one_constant =
      fitting.options.constant || fitting.recipe.score->constants.size() == 1;
  const bool solved = has_one_constant && !fitting.specification.hold_correlation;
  return solved ? winner : with_best_constant(winner);
}

}  // namespace

/// The smooth threshold of Ueki (2009) turns the equation of term j into
///
///     (1 − δ_j) U_j − δ_j β_j = 0        δ_j = min(1, λ / β0_j²)
///
/// So a term with δ_j = 1 is exactly 0, and the others solve U − Gβ = 0 with G = δ / (1 − δ).
Model thresholded(const Fitting& fitting, double lambda, const Vector& unit) {
  const auto square = [&](int term) {
    const double beta = fitting.start->beta[term] / (unit.size() > 0 ? unit[term] : 1);
    return beta * beta;
  };
  const auto is_free = [&](int term) { return lambda == 0 || fitting.exempt[term]; };
  Terms active;
  for (int term = 0; term < std::ssize(fitting.exempt); ++term) {
    if (square(term) > lambda || is_free(term)) active.push_back(term);
  }
  Model model = fitting.from_start(std::move(active));
  model.lambda = lambda;
  model.penalty.resize(model.beta.size());
  for (Index j = 0; j < model.penalty.size(); ++j) {
    const int term = model.terms[j];
    const double delta = is_free(term) ? 0 : lambda / square(term);
    model.penalty[j] = delta / (1 - delta) / (unit.size() > 0 ? unit[term] * unit[term] : 1);
  }
  return model;
}

const SelectorKind published_threshold{.name = "smooth_threshold",
                                       .select = select_as_in_paper,
                                       .takes_lambda = true,
                                       .needs_whole_start = true};

}  // namespace geesim
