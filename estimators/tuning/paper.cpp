#include <algorithm>
#include <cmath>

#include "estimators/report.hpp"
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
    if (delta(term) < 1) model.terms.push_back(term);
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

/// RPWD = Σ hᵀR⁻¹h + df · log n, with each model's own φ and R. SGEE's h is not scaled.
double rpwd(Equation& equation, const Model& model) {
  const double scale = equation.score_function().robust ? 1 : equation.residuals().scale;
  const auto subjects = static_cast<double>(equation.data().subjects());
  return scale * scale * equation.weighted_deviance() +
         static_cast<double>(model.terms.size()) * std::log(subjects);
}

/// Fits with every constant, each from the last fit, and keeps the smallest det Cov.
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
  for (const double constant : search.constants) {
    model.constant = constant;
    model.beta = last_good;
    solver.solve(model);
    if (!model.converged()) continue;
    last_good = model.beta;
    const double spread = log_generalised_variance(search.workspace, model);
    if (spread < least) {
      least = spread;
      best = model;
    }
  }
  return best.converged() ? best : model;
}

}  // namespace

Model fit_at(const Search& search, double lambda) {
  return with_best_constant(search, smooth_threshold(search, lambda));
}

/// The paper's text compares candidates each at its own constant. RPWD is not comparable across
/// constants, so here all share the one that is best for the sparsest.
Model tune_as_in_paper(const Search& search) {
  Solver& solver = search.workspace.solver;
  std::vector<Model> models = candidates(search);
  models.front() = with_best_constant(search, models.front());
  if (models.size() == 1 && solver.details() == nullptr) return models.front();

  Vector warm = search.start.beta;
  Model* winner = &models.front();
  double least = std::numeric_limits<double>::infinity();
  for (Model& model : models) {
    if (&model == &models.front()) {
      solver.equation().evaluate(model);
    } else {
      model.constant = models.front().constant;
      model.take_from(warm);
      solver.solve(model);
    }
    if (!model.converged()) continue;
    model.put_into(warm);
    const double criterion = rpwd(solver.equation(), model);
    add_to_path(solver.details(), solver.equation().data(), model, criterion);
    if (criterion < least) {
      least = criterion;
      winner = &model;
    }
  }
  if (winner == &models.front() || search.constants.size() == 1) return *winner;
  return with_best_constant(search, *winner);
}

}  // namespace geesim
