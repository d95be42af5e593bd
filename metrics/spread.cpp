#include "metrics/spread.hpp"

#include <algorithm>
#include <cmath>

namespace geesim {

/// The slope of `ci` in `sd` is measured over this many errors of `sd` on each side.
constexpr double slope_reach = 1.5;

void Spread::first_pass(const TermFit& fit) {
  errors_.add(fit.error());
  squared_errors_.add(fit.error() * fit.error());
}

void Spread::end_first_pass() {
  bias_ = errors_.mean().value;
  sd_ = errors_.sd();
}

void Spread::second_pass(const TermFit& fit) {
  const double least_sd = std::abs(fit.error()) / nominal_z;
  const double influence = sd_influence(fit);
  sd_influence_.add(influence);
  if (std::abs(least_sd - sd_.value) < slope_reach * sd_.mcse) ++near_limit_;
  if (least_sd <= sd_.value) {
    ++within_;
    sd_influence_within_ += influence;
  }
}

double Spread::slope_of_ci() const {
  if (near_limit_ == 0) return 0;
  return share(near_limit_, errors_.count()).value / (2 * slope_reach * sd_.mcse);
}

// The limit 1.96 sd comes from the same replicates, and a wild estimate widens it, so the error is
// not binomial. With the indicator I of being within it and sd's influence s, ci's is I + slope·s.
Estimate Spread::ci() const {
  const std::size_t count = errors_.count();
  if (std::isnan(sd_.value)) return {.replicates = count};
  const auto n = static_cast<double>(count);
  const double p = static_cast<double>(within_) / n;
  const double covariance = sd_influence_within_ / n - p * sd_influence_.mean().value;
  const double spread = slope_of_ci() * sd_influence_.sd().value;
  const double variance = p * (1 - p) + 2 * slope_of_ci() * covariance + spread * spread;
  // The slope is unbounded where dropped terms pile up at the limit, but no share varies by over ½.
  return {p, std::clamp(std::sqrt(std::max(variance, 0.0) / n), least_mcse(count), 0.5), count};
}

// By the delta method, the error of √m is that of m over 2√m.
Estimate Spread::rmse() const {
  const auto [square, error, count] = squared_errors_.mean();
  const double root = std::sqrt(square);
  return {root, root > 0 ? error / (2 * root) : error, count};
}

double Spread::rmse_influence(const TermFit& fit) const {
  const double root = rmse().value;
  return root > 0 ? (fit.error() * fit.error() - root * root) / (2 * root) : 0;
}

double Spread::sd_influence(const TermFit& fit) const {
  const double s = sd_.value;
  const double deviation = fit.error() - bias_;
  return s > 0 ? (deviation * deviation - s * s) / (2 * s) : 0;
}

double Spread::ci_influence(const TermFit& fit) const {
  const bool within = std::abs(fit.error()) / nominal_z <= sd_.value;
  const double p = static_cast<double>(within_) / static_cast<double>(errors_.count());
  return (within ? 1 : 0) - p + slope_of_ci() * sd_influence(fit);
}

}  // namespace geesim
