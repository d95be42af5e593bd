#include "estimators/gee/credibility.hpp"

#include <cmath>
#include <limits>

namespace geesim {
namespace {

constexpr double least_share_with_weight = 1.0 / 3;
constexpr double largest_scale_ratio = 4;
constexpr double largest_remaining_step = 0.1;  // In standard errors.
constexpr double least_variance_ratio = 1e-12;  // Of the model's: below it is rounding error.

/// The rows that ψ and W leave over a hundredth of their weight.
double share_with_weight(Equation& equation) {
  const ConstSpan by_residual = equation.residual_weights();
  const ConstSpan weight = equation.specification().weight;
  std::size_t count = 0;
  for (std::size_t i = 0; i < by_residual.size(); ++i) {
    count += by_residual[i] > 0.01 && (weight.empty() || weight[i] > 0) ? 1 : 0;
  }
  return static_cast<double>(count) / static_cast<double>(by_residual.size());
}

/// Rare events all have large residuals, so their weights say nothing. Instead, how many times more
/// rows have an event than the means allow for.
double surplus_of_events(const Equation& equation) {
  const Residuals& residuals = equation.residuals();
  double seen = 0;
  double allowed = 1;
  for (std::size_t i = 0; i < residuals.pearson.size(); ++i) {
    const double y = equation.data().y[i];
    seen += y > 0 ? 1 : 0;
    allowed += std::min(residuals.mean[i] * equation.data().prior_weight(i), 1.0);
  }
  return seen / allowed;
}

}  // namespace

double scale_at(Equation& equation, Model model, const Vector& start) {
  model.take_from(start);
  return equation.find_scale(model) ? equation.residuals().scale
                                    : std::numeric_limits<double>::infinity();
}

std::string_view doubt_about(Equation& equation, const Sandwich& sandwich, double start_scale) {
  const Data& data = equation.data();
  const double scale = equation.residuals().scale;
  if (equation.specification().score->robust &&
      share_with_weight(equation) < least_share_with_weight) {
    return "it rejects over two thirds of the rows";
  }
  if (equation.specification().score->robust && data.family->discrete() &&
      surplus_of_events(equation) > 2) {
    return "it takes most of the events for outliers";
  }
  const bool exact = equation.score_dispersion() < exact_fit_dispersion;
  if (exact) return {};
  if (scale > largest_scale_ratio * start_scale) {
    return "its residuals are several times as large as those of its start";
  }

  for (Index j = 0; j < sandwich.covariance.rows() && data.subjects() > 1; ++j) {
    const double variance = sandwich.covariance(j, j);
    if (!(std::isfinite(variance) &&
          variance > least_variance_ratio * sandwich.model_variance[j])) {
      return "a standard error is zero or not finite; the subjects may be too few for the terms";
    }
    const double yardstick = std::sqrt(std::max(variance, 0.01 * sandwich.model_variance[j]));
    if (!(std::abs(sandwich.remaining_step[j]) <= largest_remaining_step * yardstick)) {
      return "it stopped short of a root of its equation";
    }
  }
  return {};
}

}  // namespace geesim
