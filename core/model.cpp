#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/fitted.hpp"
#include "core/result.hpp"
#include "families/family.hpp"
#include "inference/contrast.hpp"
#include "numerics/matrix.hpp"
#include "numerics/quantiles.hpp"

namespace geesim::core {
namespace {

using Table = Eigen::Map<const Matrix>;

Table by_term(std::span<const double> values, const Fitted& fitted) {
  const std::size_t terms = fitted.panel.terms.size();
  if (values.size() % terms != 0) {
    throw InputError(fmt::format("{} values are no matrix with a column for each of {} terms",
                                 values.size(), terms));
  }
  return {values.data(), static_cast<Index>(values.size() / terms), static_cast<Index>(terms)};
}

double size_at(double level) {
  if (level > 0 && level < 1) return 1 - level;
  throw InputError(fmt::format("the level {} must lie between 0 and 1", level));
}

Contrast contrast_in(const Table& weights, Index row) {
  Contrast contrast;
  for (Index term = 0; term < weights.cols(); ++term) {
    if (weights(row, term) == 0) continue;
    contrast.weights.push_back({static_cast<std::size_t>(term), weights(row, term)});
  }
  return contrast;
}

Vector linear_predictor(const Table& x, std::span<const double> offset,
                        const std::vector<Coefficient>& coefficients) {
  Vector sum = Vector::Zero(x.rows());
  std::copy(offset.begin(), offset.end(), sum.data());
  for (const Coefficient& c : coefficients) sum += c.estimate * x.col(static_cast<Index>(c.term));
  return sum;
}

/// η = xᵀβ + offset has the variance xᵀ Cov(β̂) x, over the terms that were estimated.
std::vector<Estimate> predictors(const Table& x, std::span<const double> offset, const Fit& fit,
                                 double size) {
  const std::vector<Coefficient>& estimated = fit.for_inference();
  const Index count = std::ssize(estimated);
  Matrix used(x.rows(), count);
  for (Index k = 0; k < count; ++k) used.col(k) = x.col(static_cast<Index>(estimated[k].term));
  Vector variance = Vector::Zero(x.rows());
  if (std::ssize(fit.covariance) == count * count) {
    const Table covariance(fit.covariance.data(), count, count);
    variance = (used * covariance).cwiseProduct(used).rowwise().sum();
  }
  const Vector value = linear_predictor(x, offset, fit.coefficients);
  const Vector centre = linear_predictor(x, offset, estimated);

  std::vector<Estimate> made(x.rows());
  std::map<double, double> reach_by_df;
  for (Index row = 0; row < x.rows(); ++row) {
    Estimate& one = made[row];
    one.estimate = value[row];
    if (!(variance[row] > 0 && std::isfinite(value[row]))) continue;
    one.se = std::sqrt(variance[row]);
    one.df = HUGE_VAL;
    for (Index k = 0; k < count && !std::isnan(one.df); ++k) {
      if (used(row, k) != 0 && !(estimated[k].df >= one.df)) one.df = estimated[k].df;
    }
    if (!(one.df > 0)) continue;
    const auto [reach, is_new] = reach_by_df.try_emplace(one.df);
    if (is_new) reach->second = estimate_of(Coefficient{0, 0, 1, one.df}, size).upper;
    one.lower = centre[row] - reach->second * one.se;
    one.upper = centre[row] + reach->second * one.se;
  }
  return made;
}

/// μ = h(η) has the standard error |h′(η)| se(η).
void turn_into_mean(Estimate& one, const LinkKind& link) {
  if (std::isnan(one.estimate)) return;
  double mean = 0;
  double slope = 0;
  link.invert({&one.estimate, 1}, {&mean, 1}, {&slope, 1});
  one.estimate = link.mean(one.estimate);
  one.se *= std::abs(slope);
  one.lower = link.mean(one.lower);
  one.upper = link.mean(one.upper);
  if (slope < 0) std::swap(one.lower, one.upper);
  // The inverse link has a pole, beyond which the mean has no bound.
  if (one.lower > one.upper) one.upper = HUGE_VAL;
}

}  // namespace

const Fitted& Model::fitted() const {
  if (!fitted_) throw InputError("the fit has no estimates");
  return *fitted_;
}

std::vector<double> Model::covariance() const {
  const std::vector<double>& known = fitted().fit.covariance;
  const std::vector<Coefficient>& estimated = fitted().fit.for_inference();
  const std::size_t terms = fitted().panel.terms.size();
  const std::size_t count = estimated.size();
  std::vector<double> all(terms * terms, not_available);
  for (std::size_t k = 0; k < known.size(); ++k) {
    const Coefficient& a = estimated[k / count];
    const Coefficient& b = estimated[k % count];
    if (!std::isnan(a.se * b.se)) all[a.term * terms + b.term] = known[k];
  }
  return all;
}

std::vector<Estimate> Model::contrasts(std::span<const double> weights, double level) const {
  const auto& [panel, fit, options] = fitted();
  const double size = size_at(level);
  const Table rows = by_term(weights, fitted());
  std::vector<Estimate> made(rows.rows());
  for (Index row = 0; row < rows.rows(); ++row) {
    if (!rows.row(row).allFinite()) continue;
    const Coefficient sum = estimate_contrast(contrast_in(rows, row), fit, panel, options);
    made[row] = as_estimate(estimate_of(sum, size));
  }
  return made;
}

Test Model::test(std::span<const double> weights) const {
  const auto& [panel, fit, options] = fitted();
  const Table rows = by_term(weights, fitted());
  if (!rows.allFinite()) throw InputError("the weights of a test must be finite");
  JointHypothesis hypothesis;
  for (Index row = 0; row < rows.rows(); ++row) hypothesis.rows.push_back(contrast_in(rows, row));
  return as_test(test_jointly(hypothesis, fit, panel, options));
}

std::vector<Estimate> Model::predict(std::span<const double> design, std::span<const double> offset,
                                     Scale scale, double level) const {
  const auto& [panel, fit, options] = fitted();
  const Table x = by_term(design, fitted());
  const bool needs_offset = !offset.empty() || !panel.offset.empty();
  if (needs_offset && std::ssize(offset) != x.rows()) {
    throw InputError(
        fmt::format("{} rows need as many offsets, and there are {}", x.rows(), offset.size()));
  }
  std::vector<Estimate> made = predictors(x, offset, fit, size_at(level));
  const LinkKind& link = link_of(panel.family, fit.link ? fit.link : panel.link);
  if (scale == Scale::link || link.id == Link::identity) return made;
  for (Estimate& one : made) turn_into_mean(one, link);
  return made;
}

}  // namespace geesim::core
