#include "estimators/residuals/count_law.hpp"

#include <algorithm>
#include <cmath>

namespace geesim {
namespace {

enum Column { deviation, mass, likelihood_score, psi, slope, weight, columns };

constexpr std::size_t most_points = 4096;
constexpr double negligible = 1e-10;  // Of the mass at the mean.

}  // namespace

/// Walks outwards from the mean. With t(y) = μ + (φ − 1) y, the law obeys
///
///     f(y + 1) / f(y) = t(y) / (φ (y + 1))        ∂/∂μ log (f(y + 1) / f(y)) = 1 / t(y)
///
/// Points are a sixteenth of the law's width apart, and closer near 0, where a wide law has a
/// spike. Each stands for the counts halfway to its neighbours. The masses are left unnormalised,
/// and the likelihood scores uncentred.
std::size_t CountLaw::tabulate(double mean, double dispersion) {
  points_.resize(most_points, columns);
  const double phi = std::max(dispersion, 1.0);
  const auto stride_at = [width = std::max(std::sqrt(phi * mean), phi)](double y) {
    return y < 32 || width < 32 ? 1 : std::floor(std::min(y, width) / 16);
  };
  std::size_t count = 0;
  const auto add = [&](double y, double f, double g) {
    points_[deviation][count] = y - mean;
    points_[mass][count] = f;
    points_[likelihood_score][count++] = g;
  };

  const double centre = std::floor(mean);
  add(centre, stride_at(centre), 0);
  for (const double direction : {-1, 1}) {
    double f = 1;
    double g = 0;
    for (double y = centre; y + direction >= 0 && f > negligible && count < most_points;) {
      const double step = direction * stride_at(y);
      const double middle = y + (step - 1) / 2;
      const double t = mean + (phi - 1) * middle;
      const double ratio = t / (phi * (middle + 1));
      f *= step == 1 ? ratio : step == -1 ? 1 / ratio : std::pow(ratio, step);
      g += step / t;
      y += step;
      add(y, f * (direction * step + stride_at(y)) / 2, g);
    }
  }
  return count;
}

CountMoments CountLaw::expect(double mean, double dispersion, const Scoring& scoring) {
  const std::size_t count = tabulate(mean, dispersion);
  const double sd = std::sqrt(dispersion * mean);
  scoring.score->apply(points_[deviation].first(count), sd, scoring.constant, points_[psi],
                       points_[slope]);
  for_each_row(count, [=, from = points_[deviation], to = points_[weight],
                       root_mean = std::sqrt(mean)](std::size_t i) {
    to[i] = dispersion_weight(larger(from[i] + mean, 0), root_mean, dispersion);
  });

  double total = 0;
  double mean_g = 0;
  CountMoments sums;
  for (std::size_t i = 0; i < count; ++i) {
    const double f = points_[mass][i];
    const double g = points_[likelihood_score][i];
    const double d = points_[deviation][i];
    total += f;
    mean_g += f * g;
    sums.psi += f * points_[psi][i];
    sums.slope += f * points_[psi][i] * g;
    sums.weight += f * points_[weight][i];
    sums.weighted_count += f * points_[weight][i] * (d + mean);
    sums.weighted_square += f * points_[weight][i] * bounded_square(d, mean, dispersion);
  }
  const double mean_psi = sums.psi / total;
  return {mean_psi, sd * (sums.slope - mean_psi * mean_g) / total, sums.weight / total,
          sums.weighted_count / total, sums.weighted_square / total};
}

}  // namespace geesim
