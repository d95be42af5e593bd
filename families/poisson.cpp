#include <algorithm>
#include <cmath>
#include <cstdint>

#include "families/family.hpp"
#include "numerics/quantiles.hpp"

namespace geesim {
namespace {

/// So many steps of a sum over counts take as long as an incomplete beta function.
constexpr double long_walk = 500;

/// std::lgamma writes a global variable, so threads cannot share it. Only glibc is sure to have the
/// form that does not; elsewhere the library is built without the harness, which alone draws
/// counts.
double log_gamma(double x) {
#ifdef __GLIBC__
  int sign = 0;
  return lgamma_r(x, &sign);
#else
  return std::lgamma(x);
#endif
}

double log_probability(double k, double mean, double dispersion) {
  const double excess = dispersion - 1;
  if (excess == 0) return k == 0 ? -mean : k * std::log(mean) - mean - log_gamma(k + 1);
  const double size = mean / excess;
  const double at_zero = -size * std::log1p(excess);
  if (k == 0) return at_zero;
  return at_zero + k * std::log(excess / dispersion) + log_gamma(k + size) - log_gamma(size) -
         log_gamma(k + 1);
}

/// A count with the variance dispersion · mean is Poisson if the dispersion is 1, and negative
/// binomial if it is larger.
double count_at_normal(double z, double mean, double dispersion) {
  const double sd = std::sqrt(dispersion * mean);
  // At a skewness below 0.01, Cornish and Fisher's expansion is within 0.001 sd of the quantile.
  const double guess = mean + sd * z + (2 * dispersion - 1) * (z * z - 1) / 6;
  if (mean > 4e4 * dispersion) return std::round(guess);

  // Adds up P(k + 1) = P(k) (mean + (φ − 1) k) / (φ (k + 1)), from where the lower tail is nothing,
  // or, if that is a long way, from just below the quantile.
  const double share = normal_cdf(z);
  const double lowest = std::max(0.0, std::floor(mean - 9 * sd));
  double k = guess > lowest + long_walk ? std::floor(guess - sd / 32) : lowest;
  const auto share_below = [&] { return k > lowest ? count_cdf(k - 1, mean, dispersion) : 0; };
  double below = share_below();
  for (double back = sd / 8; k > lowest && below >= share; back *= 2) {
    k = std::max(std::floor(k - back), lowest);
    below = share_below();
  }
  double probability = std::exp(log_probability(k, mean, dispersion));
  for (double rest = share - below - probability; rest > 0; rest -= probability) {
    if (k > mean && probability < 1e-17) break;  // What is left is rounding error.
    probability *= (mean + (dispersion - 1) * k) / (dispersion * (k + 1));
    ++k;
  }
  return k;
}

/// By repeated squaring, which for the strides below is several times as fast as std::pow.
double whole_power(double base, double exponent) {
  double power = 1;
  for (auto bits = static_cast<std::uint64_t>(exponent); bits > 0; bits >>= 1U, base *= base) {
    if (bits % 2 == 1) power *= base;
  }
  return power;
}

/// Walks outwards from the mean. With t(y) = μ + (φ − 1) y, the law obeys
///
///     f(y + 1) / f(y) = t(y) / (φ (y + 1))        ∂/∂μ log (f(y + 1) / f(y)) = 1 / t(y)
///
/// Points are a sixteenth of the law's width apart, and closer near 0, where a wide law has a
/// spike. Each stands for the counts halfway to its neighbours.
void tabulate_counts(double mean, double dispersion, LawPoints& points) {
  constexpr std::size_t most_points = 4096;
  const double negligible = 1e-10 * std::min(mean, 1.0);  // Of the mass at the mean.
  const double phi = std::max(dispersion, 1.0);
  const auto stride_at = [width = std::max(std::sqrt(phi * mean), phi)](double y) {
    return y < 32 || width < 32 ? 1 : std::floor(std::min(y, width) / 16);
  };
  const auto add = [&](double y, double f, double g) {
    points.value.push_back(std::max(y, 0.0));
    points.mass.push_back(f);
    points.likelihood_score.push_back(g);
  };

  const double centre = std::floor(mean);
  add(centre, stride_at(centre), 0);
  for (const double direction : {-1, 1}) {
    double f = 1;
    double g = 0;
    for (double y = centre;
         y + direction >= 0 && f > negligible && points.mass.size() < most_points;) {
      const double step = direction * stride_at(y);
      const double middle = y + (step - 1) / 2;
      const double t = mean + (phi - 1) * middle;
      const double ratio = t / (phi * (middle + 1));
      f *= whole_power(step > 0 ? ratio : 1 / ratio, std::abs(step));
      g += step / t;
      y += step;
      add(y, f * (direction * step + stride_at(y)) / 2, g);
    }
  }
}

constexpr Link poisson_links[] = {Link::log, Link::identity};

}  // namespace

extern const FamilyKind poisson_family{
    .id = Family::poisson,
    .name = "poisson",
    .help = "counts, which may be overdispersed",
    .outcomes = Outcomes::counts,
    .links = poisson_links,
    .variance = [](std::span<const double> mean,
                   std::span<double> out) { std::copy(mean.begin(), mean.end(), out.begin()); },
    .deviance = [](double y,
                   double mean) { return 2 * ((y > 0 ? y * std::log(y / mean) : 0) - (y - mean)); },
    .at_normal = count_at_normal,
    .tabulate = tabulate_counts};

}  // namespace geesim
