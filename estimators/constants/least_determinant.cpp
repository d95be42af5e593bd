#include <limits>

#include "estimators/covariances/covariance.hpp"
#include "estimators/recipe.hpp"

namespace geesim {
namespace {

/// log det Cov of the plain sandwich with the mean slope; infinite if there is none.
double log_generalised_variance(const Solution& fit) {
  const std::optional<SandwichParts> parts = sandwich_parts(*fit.at, fit.terms, Slope::mean);
  if (!parts) return std::numeric_limits<double>::infinity();
  ColumnBuffer scores;
  ColumnBuffer influence;
  fit.at->subject_scores(fit.terms, scores);
  multiply(scores, parts->bread, influence);
  Matrix covariance;
  gram(influence.all(), {}, covariance);
  return log_determinant(std::move(covariance));
}

}  // namespace

/// The paper's rule: fit with every constant, and keep the smallest det Cov(β̂). Each fit begins
/// where the last two point.
Solution least_determinant(Fitting& fitting, Model model) {
  model.constant = fitting.usual_constant;
  if (fitting.constants.size() == 1 || model.terms.empty()) return fitting.solver.solve(model);

  Solution best;
  Solution fit;
  double least = std::numeric_limits<double>::infinity();
  Vector last_good = model.beta;
  Vector trend = Vector::Zero(model.beta.size());
  int in_a_row = 0;
  for (const double constant : fitting.constants) {
    model.constant = constant;
    model.beta = last_good + trend;
    fit.at.reset();
    fit = fitting.solver.solve(model);
    in_a_row = fit.converged() ? in_a_row + 1 : 0;
    trend.setZero();
    if (in_a_row == 0) continue;
    if (in_a_row > 1) trend = fit.beta - last_good;
    last_good = fit.beta;
    if (const double spread = log_generalised_variance(fit); spread < least) {
      least = spread;
      best = fit;
    }
  }
  return best.converged() ? best : fit;
}

}  // namespace geesim
