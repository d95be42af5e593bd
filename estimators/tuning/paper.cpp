#include <algorithm>
#include <cmath>

#include "estimators/methods/conclusion.hpp"
#include "estimators/tuning/tuning.hpp"

namespace geesim {
namespace {

/// The paper gives no grid. λ = 0.01, 0.02, ..., 0.10 is inferred from its C and IC columns.
constexpr int grid_points = 10;
constexpr double grid_points_per_unit = 100;

/// δ = min(1, λ / β0²). Terms with δ < 1 are active, with the penalty G = δ / (1 − δ).
Model smooth_threshold(const Search& search, double lambda) {
  const Vector& start = search.start.beta;
  const auto delta = [&](int term) {
    return lambda == 0 || search.exempt[term] ? 0 : lambda / (start[term] * start[term]);
  };
  Model model{.lambda = lambda};
  for (int term = 0; term < start.size(); ++term) {
    if (lambda == 0 || start[term] * start[term] > lambda || search.exempt[term])
      model.terms.push_back(term);
  }
  model.take_from(start);
  model.penalty.resize(model.beta.size());
  for (Index j = 0; j < model.penalty.size(); ++j) {
    model.penalty[j] = delta(model.terms[j]) / (1 - delta(model.terms[j]));
  }
  return model;
}

/// One model for each active set, at its smallest λ, the sparsest first. An empty set counts only
/// if there is no other.
std::vector<Model> candidates(const Search& search) {
  const auto exempt =
      static_cast<std::size_t>(std::count(search.exempt.begin(), search.exempt.end(), true));
  std::vector<Model> models;
  for (int point = 1; point <= grid_points; ++point) {
    Model model = smooth_threshold(search, point / grid_points_per_unit);
    const std::size_t size = model.terms.size();
    if (models.empty() || (size < models.back().terms.size() && size > exempt)) {
      models.push_back(std::move(model));
    }
  }
  std::reverse(models.begin(), models.end());
  return models;
}

/// RPWD = Σ hᵀR⁻¹h + df · log n, with the model's own φ. SGEE's h is not scaled.
double rpwd(Equation& equation, const Model& model) {
  const double scale = equation.specification().score->robust ? 1 : equation.residuals().scale;
  const auto subjects = static_cast<double>(equation.data().subjects());
  return scale * scale * equation.weighted_deviance() +
         static_cast<double>(model.terms.size()) * std::log(subjects);
}

/// Fits with every constant, each from where the last two fits point, and keeps the smallest det
/// Cov.
Model with_best_constant(const Search& search, Model model) {
  Solver& solver = search.workspace.solver;
  if (search.constants.size() == 1 || model.terms.empty()) {
    model.constant = search.usual_constant;
    solver.solve(model);
    return model;
  }
  Model best;
  double least = std::numeric_limits<double>::infinity();
  Vector last_good = model.beta;
  Vector trend = Vector::Zero(model.beta.size());
  int in_a_row = 0;
  for (const double constant : search.constants) {
    model.constant = constant;
    model.beta = last_good + trend;
    solver.solve(model);
    in_a_row = model.converged() ? in_a_row + 1 : 0;
    trend.setZero();
    if (in_a_row == 0) continue;
    if (in_a_row > 1) trend = model.beta - last_good;
    last_good = model.beta;
    const double spread =
        search.workspace.sandwich.log_generalised_variance(solver.equation(), model);
    if (spread < least) {
      least = spread;
      best = model;
    }
  }
  return best.converged() ? best : model;
}

/// The paper's text measures each candidate with its own constant and R. RPWD is not comparable
/// across either, so here all share the 95% efficient constant, and the R of the fullest.
Model tune_as_in_paper(const Search& search) {
  Solver& solver = search.workspace.solver;
  Equation& equation = solver.equation();
  std::vector<Model> models = candidates(search);
  if (models.size() == 1 && solver.details() == nullptr) {
    return with_best_constant(search, models.front());
  }

  Vector warm = search.start.beta;
  const Model* fullest = nullptr;
  for (Model& model : models) {
    model.constant = search.usual_constant;
    model.take_from(warm);
    solver.solve(model);
    if (!model.converged()) continue;
    model.put_into(warm);
    fullest = &model;
  }
  if (fullest == nullptr)
    return with_best_constant(search, smooth_threshold(search, models.front().lambda));
  if (fullest != &models.back()) equation.evaluate(*fullest, Equation::Renew::all);

  const Model* winner = fullest;
  double least = std::numeric_limits<double>::infinity();
  for (const Model& model : models) {
    if (!model.converged() || !equation.evaluate(model, Equation::Renew::keep_correlation))
      continue;
    const double criterion = rpwd(equation, model);
    add_to_path(solver.details(), equation.data(), model, criterion);
    if (criterion < least) {
      least = criterion;
      winner = &model;
    }
  }
  const bool solved = search.constants.size() == 1 && !equation.specification().hold_correlation;
  return solved ? *winner : with_best_constant(search, *winner);
}

}  // namespace

Model fit_at(const Search& search, double lambda) {
  Solver& solver = search.workspace.solver;
  Model model = smooth_threshold(search, lambda);
  if (solver.equation().specification().as_published) return with_best_constant(search, model);
  model.constant = search.first_constant;
  solver.solve(model);
  return refit_with_best_constant(search, model);
}

extern const TuningKind paper_tuning{.id = Tuning::paper,
                                     .name = "paper",
                                     .help = "for the paper's designs only",
                                     .as_published = true,
                                     .tune = tune_as_in_paper};

}  // namespace geesim
