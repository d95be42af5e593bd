#include "estimators/gee/credibility.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace geesim {
namespace {

constexpr double largest_remaining_step = 0.1;  // In standard errors.
constexpr double least_variance_ratio = 1e-12;  // Of the model's: below it is rounding error.

/// The share of the rows that ψ and W leave over a hundredth of their weight. A few long subjects
/// can hold most rows, so it is also taken with every subject counting the same, and the lower
/// holds.
double share_with_weight(const Evaluation& at) {
  const Data& data = at.data();
  const Buffer by_residual = at.residual_weights();
  const ConstSpan weight = at.specification().weight;
  double rows = 0;
  double subjects = 0;
  for (const Block& block : data.order.blocks) {
    std::size_t count = 0;
    for (std::size_t i = block.first_row; i < block.first_row + block.rows(); ++i)
      count += by_residual[i] > 0.01 && (weight.empty() || weight[i] > 0) ? 1 : 0;
    rows += static_cast<double>(count);
    subjects += static_cast<double>(count) / static_cast<double>(block.visits);
  }
  return std::min(rows / static_cast<double>(data.rows()),
                  subjects / static_cast<double>(data.subjects()));
}

/// Rare events all have large residuals, so their weights say nothing. Instead, how many times more
/// rows have an event than the means allow for.
double surplus_of_events(const Evaluation& at) {
  const Data& data = at.data();
  double seen = 0;
  double allowed = 1;
  for (std::size_t i = 0; i < data.rows(); ++i) {
    seen += data.y[i] > 0 ? 1 : 0;
    allowed += std::min(at.residuals.mean[i] * data.prior_weight(i), 1.0);
  }
  return seen / allowed;
}

Footprint footprint_of(const Data& data, const Residuals& residuals, ConstSpan weight) {
  if (data.family->outcomes != Outcomes::counts) return {residuals.scale};
  double highest = 0;
  for (std::size_t i = 0; i < data.rows(); ++i) {
    if (weight.empty() || weight[i] > 0) highest = std::max(highest, residuals.mean[i]);
  }
  return {residuals.scale, highest / std::max(data.highest_response, 1.0)};
}

}  // namespace

Footprint footprint_at(Equation& equation, Model model, const Vector& start) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  model.take_from(start);
  Residuals residuals;
  if (!equation.standardise(model, residuals)) return {infinity, infinity};
  return footprint_of(equation.data(), residuals, equation.specification().weight);
}

std::string_view doubt_about(const Solution& fit, const Variances& variances, Footprint start) {
  const Evaluation& at = *fit.at;
  const Data& data = at.data();
  const bool wary = at.specification().safeguards.is_on(Safeguard::credibility);
  if (wary && at.specification().score->robust &&
      share_with_weight(at) < safeguard::least_share_with_weight) {
    return "it rejects over two thirds of the rows or subjects";
  }
  if (wary && at.specification().score->robust && data.family->discrete() &&
      surplus_of_events(at) > safeguard::largest_surplus_of_events) {
    return "it takes most of the events for outliers";
  }
  const double overshoot = footprint_of(data, at.residuals, at.specification().weight).overshoot;
  if (wary && overshoot > safeguard::wild_overshoot &&
      start.overshoot < safeguard::harmless_overshoot)
    return "it expects counts far beyond any that were seen, which its start did not";
  if (at.score_dispersion() < exact_fit_dispersion) return {};
  if (wary && at.residuals.scale > safeguard::largest_scale_ratio * start.scale)
    return "its residuals are several times as large as those of its start";

  Vector excess;
  at.excess(fit, excess);
  const Vector remaining_step = variances.directions.transpose().lazyProduct(excess);
  for (Index j = 0; j < variances.covariance.rows() && data.subjects() > 1; ++j) {
    const double variance = variances.covariance(j, j);
    if (!(std::isfinite(variance) &&
          variance > least_variance_ratio * variances.model_variance[j])) {
      return "a standard error is zero or not finite; the subjects may be too few for the terms";
    }
    const double yardstick = std::sqrt(std::max(variance, 0.01 * variances.model_variance[j]));
    if (!(std::abs(remaining_step[j]) <= largest_remaining_step * yardstick)) {
      return "it stopped short of a root of its equation";
    }
  }
  return {};
}

}  // namespace geesim
