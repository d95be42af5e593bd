#include "scenarios/design/shared_effects.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "numerics/quantiles.hpp"

namespace geesim {
namespace {

/// Effects can only add to a correlation.
bool is_made_of_effects(const NestedCorrelation& target) {
  return target.cluster >= 0 && target.period >= target.cluster && target.member >= target.cluster;
}

/// log G for a gamma variable of this shape, as G(a) = G(a + 1) U^(1/a). G itself would underflow.
double log_gamma_draw(double shape, Random& random) {
  const double larger = std::log(random.chi_squared(2 * (shape + 1)) / 2);
  return larger + std::log1p(-random.uniform()) / shape;
}

/// A beta variable with this mean, and the variance share · mean (1 − mean).
double beta_draw(double mean, double share, Random& random) {
  if (share <= 0 || mean < 1e-100 || mean >= 1) return mean;
  if (share >= 1) return random.uniform() < mean ? 1 : 0;
  const double size = 1 / share - 1;
  const double successes = log_gamma_draw(size * mean, random);
  return 1 / (1 + std::exp(log_gamma_draw(size * (1 - mean), random) - successes));
}

/// The weights of a row's normal on the effects of its cluster, period and member.
using Loadings = std::array<double, 3>;

/// Those that give two rows of this mean the target.
std::optional<Loadings> loadings_at(double mean, const NestedCorrelation& target,
                                    LatentCorrelation& solver) {
  const auto cluster = solver.solve(mean, mean, target.cluster);
  const auto period = solver.solve(mean, mean, target.period);
  const auto member = solver.solve(mean, mean, target.member);
  if (!period.found || !member.found || period.latent + member.latent - cluster.latent >= 1)
    return std::nullopt;
  const auto above_cluster = [&](double r) { return std::sqrt(std::max(r - cluster.latent, 0.0)); };
  return Loadings{std::sqrt(cluster.latent), above_cluster(period.latent),
                  above_cluster(member.latent)};
}

}  // namespace

// Given an effect U of mean 0, a row has the risk μ + U √(μ (1 − μ)). Its mean is then μ, and the
// correlation of two rows is the covariance of their effects, whatever their means. Every risk lies
// in [0, 1] if U lies in [−A, B], with A² the least odds of a 1 and B² the least odds of a 0. So
//
//     U = (A + B) q − A,    for a beta variable q of mean A / (A + B)
//
// whose variance may be up to AB. That is Fréchet's bound for the two extreme rows, so every
// exchangeable correlation that can exist is reached. With equal means it is the beta-binomial law.
//
// The cluster's q has Var U = α1. About it each period and each member draws a beta variable with
// the share θ of the variance AB − α1 that is left, and a row takes their mean with the weights
// 1 − w and w. Hence (1 − w)² θ (AB − α1) = α0 − α1, and w² θ (AB − α1) = α2 − α1.
bool share_risks(const NestedCorrelation& target, std::span<const double> means, Random& random,
                 std::span<double> z) {
  const auto [least, most] = std::ranges::minmax(means);
  if (!is_made_of_effects(target) || least <= 0 || most >= 1) return false;
  const double a = std::sqrt(least / (1 - least));
  const double b = std::sqrt((1 - most) / most);
  const double left = a * b - target.cluster;
  const double by_member = std::sqrt(target.member - target.cluster);
  const double by_both = std::sqrt(target.period - target.cluster) + by_member;
  if (by_both * by_both >= left) return false;
  const double theta = by_both * by_both / left;
  const double w = by_both > 0 ? by_member / by_both : 0;

  const double of_cluster = beta_draw(a / (a + b), target.cluster / (a * b), random);
  std::vector<double> of_member(z.size() / target.periods);
  for (double& q : of_member) q = w > 0 ? beta_draw(of_cluster, theta, random) : 0;
  for (std::size_t row = 0; row < z.size();) {
    const double of_period = beta_draw(of_cluster, theta, random);
    for (const double q : of_member) {
      const double effect = (a + b) * ((1 - w) * of_period + w * q) - a;
      const double risk = means[row] + effect * std::sqrt(means[row] * (1 - means[row]));
      z[row] = normal_cdf(-z[row]) < risk ? HUGE_VAL : -HUGE_VAL;
      ++row;
    }
  }
  return true;
}

// A row's normal is a u_cluster + b u_period + c u_member + √(1 − a² − b² − c²) z. The loadings
// change slowly with the mean, so they are solved for on a grid of its logarithm. Two rows with
// different means get somewhat less than the target, and the extreme two get the least.
bool share_normals(const NestedCorrelation& target, std::span<const double> means,
                   LatentCorrelation& solver, Random& random, std::span<double> z) {
  constexpr std::size_t intervals = 16;
  constexpr double largest_shortfall = 0.02;
  const auto [least, most] = std::ranges::minmax(means);
  if (!is_made_of_effects(target) || least <= 0) return false;
  const double step = std::log(most / least) / intervals;
  std::array<Loadings, intervals + 1> grid{};
  for (std::size_t k = 0; k <= intervals; ++k) {
    const double mean = std::min(least * std::exp(step * static_cast<double>(k)), most);
    const std::optional<Loadings> loadings = loadings_at(mean, target, solver);
    if (!loadings) return false;
    grid[k] = *loadings;
  }
  const std::array targets{target.cluster, target.period, target.member};
  for (std::size_t e = 0; e < targets.size(); ++e) {
    const double given = grid[0][0] * grid.back()[0] + (e > 0 ? grid[0][e] * grid.back()[e] : 0);
    const auto needed = solver.solve(least, most, targets[e]);
    if (!needed.found || given < (1 - largest_shortfall) * needed.latent) return false;
  }

  const double of_cluster = random.normal();
  std::vector<double> of_member(z.size() / target.periods);
  random.fill_normal(of_member);
  for (std::size_t row = 0; row < z.size();) {
    const double of_period = random.normal();
    for (const double own : of_member) {
      const double place = step > 0 ? std::log(means[row] / least) / step : 0;
      const std::size_t k = std::min(static_cast<std::size_t>(place), intervals - 1);
      const auto loading = [&](std::size_t e) {
        return grid[k][e] + (place - static_cast<double>(k)) * (grid[k + 1][e] - grid[k][e]);
      };
      const double a = loading(0);
      const double b = loading(1);
      const double c = loading(2);
      z[row] = a * of_cluster + b * of_period + c * own +
               std::sqrt(std::max(1 - a * a - b * b - c * c, 0.0)) * z[row];
      ++row;
    }
  }
  return true;
}

}  // namespace geesim
