#include "runs/solve/power_curve.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "metrics/interval.hpp"
#include "numerics/quantiles.hpp"

namespace geesim {

// With p = (rejections + ½) / (R + 1), which is never 0 or 1, the probit z = Φ⁻¹(p) has the
// variance p (1 − p) / (R φ(z)²) by the delta method.
ProbitLine::ProbitLine(std::span<const Tally> tallies, double exponent,
                       std::span<const double> weights)
    : exponent_(exponent) {
  struct Point {
    double t, z, weight;
  };
  std::vector<Point> points;
  for (std::size_t i = 0; i < tallies.size(); ++i) {
    const auto replicates = static_cast<double>(tallies[i].replicates);
    const double p = (static_cast<double>(tallies[i].rejections) + 0.5) / (replicates + 1);
    const double z = normal_quantile(p);
    const double precision = replicates * std::exp(-z * z) / (2 * std::numbers::pi * p * (1 - p));
    points.push_back({t_of(tallies[i].x), z, precision * (weights.empty() ? 1 : weights[i])});
    weight_ += points.back().weight;
  }
  for (const auto& [t, z, weight] : points) {
    mean_t_ += weight * t / weight_;
    mean_z_ += weight * z / weight_;
  }
  for (const auto& [t, z, weight] : points) {
    spread_ += weight * (t - mean_t_) * (t - mean_t_);
    slope_ += weight * (t - mean_t_) * (z - mean_z_);
  }
  slope_ /= spread_;
  for (const auto& [t, z, weight] : points)
    misfit_ += weight * std::pow(z - mean_z_ - slope_ * (t - mean_t_), 2);
}

double ProbitLine::t_of(double x) const {
  return exponent_ == 0 ? std::log(x) : std::pow(x, exponent_) / exponent_;
}

double ProbitLine::x_of(double t) const {
  return exponent_ == 0 ? std::exp(t) : std::pow(std::max(t * exponent_, 0.0), 1 / exponent_);
}

double ProbitLine::power_at(double x) const {
  return normal_cdf(mean_z_ + slope_ * (t_of(x) - mean_t_));
}

double ProbitLine::slope_at(double x) const { return slope_ * std::pow(x, exponent_); }

double ProbitLine::root(double power) const {
  return x_of(mean_t_ + (normal_quantile(power) - mean_z_) / slope_);
}

// The interval holds each u = t − mean t at which the line is within q errors of the goal g:
//   (mean z + b u − g)² ≤ q² (1 / weight + u² / spread).
ProbitLine::Interval ProbitLine::interval(double power) const {
  constexpr double q2 = nominal_z * nominal_z;
  const double gap = normal_quantile(power) - mean_z_;
  const double a = slope_ * slope_ - q2 / spread_;
  if (!(a > 0)) return {};
  const double middle = mean_t_ + slope_ * gap / a;
  const double reach = std::sqrt(q2 * (gap * gap / spread_ + a / weight_)) / a;
  return {x_of(middle - reach), x_of(middle + reach)};
}

// A rate near 1 has no probit to speak of, and one near the test's level is not on the line.
double straightest_exponent(std::span<const Tally> tallies) {
  std::vector<Tally> telling(tallies.begin(), tallies.end());
  std::erase_if(telling, [](const Tally& one) {
    return one.rate() < 0.15 || one.rejections + 3 > one.replicates;
  });
  if (telling.size() < 4) return 0;
  double best = 0;
  for (int quarters = -8; quarters <= 8; ++quarters) {
    if (ProbitLine(telling, quarters / 4.0).misfit() < ProbitLine(telling, best).misfit())
      best = quarters / 4.0;
  }
  return best;
}

// The kernel is Laplace's in log x. Its long tails leave the line a slope between far tallies.
double smoothed_power(std::span<const Tally> tallies, double exponent, double x) {
  constexpr double bandwidth = 0.3;
  std::vector<double> weights;
  weights.reserve(tallies.size());
  for (const Tally& tally : tallies) {
    weights.push_back(std::exp(-std::hypot(std::log(tally.x / x) / bandwidth, 1)));
  }
  return ProbitLine(tallies, exponent, weights).power_at(x);
}

}  // namespace geesim
