#include "scenarios/laws/counts.hpp"

#include <algorithm>
#include <cmath>

#include "scenarios/laws/law.hpp"

namespace geesim {
namespace {

/// std::lgamma writes a global variable, so threads cannot share it.
double log_gamma(double x) {
  int sign = 0;
  return lgamma_r(x, &sign);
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

}  // namespace

double count_at_normal(double z, double mean, double dispersion) {
  const double sd = std::sqrt(dispersion * mean);
  // At a skewness below 0.01, Cornish and Fisher's expansion is within 0.001 sd of the quantile.
  if (mean > 4e4 * dispersion) {
    return std::round(mean + sd * z + (2 * dispersion - 1) * (z * z - 1) / 6);
  }
  // Adds up P(k + 1) = P(k) (mean + (φ − 1) k) / (φ (k + 1)), from where the lower tail is nothing.
  double k = std::max(0.0, std::floor(mean - 9 * sd));
  double probability = std::exp(log_probability(k, mean, dispersion));
  for (double rest = normal_cdf(z) - probability; rest > 0; rest -= probability) {
    if (k > mean && probability < 1e-17) break;  // What is left is rounding error.
    probability *= (mean + (dispersion - 1) * k) / (dispersion * (k + 1));
    ++k;
  }
  return k;
}

}  // namespace geesim
