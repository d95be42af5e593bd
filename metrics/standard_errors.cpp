#include "metrics/standard_errors.hpp"

#include <cmath>

namespace geesim {

void StandardErrors::first_pass(const TermFit& fit) {
  if (std::isnan(fit.reach)) return;
  estimates_.add(fit.estimate);
  variances_.add(fit.se * fit.se);
}

void StandardErrors::end_first_pass() {
  mean_ = estimates_.mean().value;
  sd_ = estimates_.sd().value;
  model_se_ = std::sqrt(variances_.mean().value);
}

void StandardErrors::second_pass(const TermFit& fit) {
  if (std::isnan(fit.reach)) return;
  if (fit.holds(mean_) == 1) ++centred_;
  se_error_influences_.add(se_error_influence(fit));
}

Estimate StandardErrors::model_se() const {
  const double error_of_square = variances_.mean().mcse;
  return {model_se_, model_se_ > 0 ? error_of_square / (2 * model_se_) : error_of_square,
          variances_.count()};
}

// For normal estimates that are independent of their standard errors, the error tends to that of
// Morris, White and Crowther (2019, Table 6). This one holds under heavy tails too. Its term of
// the second order is that of a sample variance, 2σ⁴ / n(n − 1), without which two fits would seem
// exact.
Estimate StandardErrors::se_error() const {
  if (!(sd_ > 0)) return {.replicates = estimates_.count()};
  const double ratio = model_se_ / sd_;
  const auto n = static_cast<double>(estimates_.count());
  const double second_order = ratio / std::sqrt(2 * n * (n - 1));
  return {ratio - 1, std::hypot(se_error_influences_.mean().mcse, second_order),
          estimates_.count()};
}

double StandardErrors::model_se_influence(const TermFit& fit) const {
  if (std::isnan(fit.reach) || !(model_se_ > 0)) return 0;
  return (fit.se * fit.se - model_se_ * model_se_) / (2 * model_se_);
}

// For r = m / s, it is that of m over s, less r times the relative one of s.
double StandardErrors::se_error_influence(const TermFit& fit) const {
  if (std::isnan(fit.reach) || !(sd_ > 0)) return 0;
  const double z = (fit.estimate - mean_) / sd_;
  return (model_se_influence(fit) - model_se_ * (z * z - 1) / 2) / sd_;
}

double StandardErrors::be_coverage_influence(const TermFit& fit) const {
  return std::isnan(fit.reach) ? 0 : fit.holds(mean_) - be_coverage().value;
}

}  // namespace geesim
