#include "metrics/interval.hpp"

#include <array>
#include <cmath>
#include <numbers>

#include "metrics/study_test.hpp"
#include "numerics/quantiles.hpp"

namespace geesim {
namespace {

/// The quantile is smooth in 1 / df, so a short Chebyshev series gives it to twelve digits from
/// `least_df` to infinity, at a small part of the cost of inverting the law.
class QuantileSeries {
 public:
  static constexpr double least_df = 2;

  QuantileSeries() {
    for (std::size_t node = 0; node < terms; ++node) {
      const double angle = std::numbers::pi * (static_cast<double>(node) + 0.5) / terms;
      const double quantile = t_cut(2 * least_df / (1 + std::cos(angle)), nominal_size);
      for (std::size_t k = 0; k < terms; ++k) {
        weights_[k] += 2 * quantile * std::cos(static_cast<double>(k) * angle) / terms;
      }
    }
  }

  /// By Clenshaw's recurrence.
  [[nodiscard]] double at(double df) const {
    const double x = 2 * least_df / df - 1;
    double next = 0;
    double after = 0;
    for (std::size_t k = terms - 1; k > 0; --k) {
      const double current = 2 * x * next + (weights_[k] - after);
      after = next;
      next = current;
    }
    return x * next - after + weights_[0] / 2;
  }

 private:
  static constexpr std::size_t terms = 14;
  std::array<double, terms> weights_{};
};

}  // namespace

double nominal_t(double degrees_of_freedom) {
  constexpr double least_finite = 0.01;  // A little below it, the quantile overflows.
  if (!(degrees_of_freedom > 0)) return not_available;
  if (std::isinf(degrees_of_freedom)) return nominal_z;
  if (degrees_of_freedom < least_finite) return HUGE_VAL;
  if (degrees_of_freedom < QuantileSeries::least_df) return t_cut(degrees_of_freedom, nominal_size);
  static const QuantileSeries series;
  return series.at(degrees_of_freedom);
}

double TermFit::holds(double value) const {
  if (dropped) return value == estimate ? 1 : 0;
  if (std::isnan(reach)) return not_available;
  return std::abs(estimate - value) <= reach ? 1 : 0;
}

double TermFit::p_value() const {
  if (test != nullptr && test->joint) return joint_p_value;
  return geesim::p_value({.estimate = estimate, .se = se, .df = df},
                         test != nullptr ? test->side : Side::two_sided);
}

double TermFit::rejects() const {
  if (dropped) return 0;
  if (test == nullptr) return 1 - holds(0);  // The same as by its p-value, and much quicker.
  const double p = p_value();
  return std::isnan(p) ? not_available : static_cast<double>(p < test->level);
}

}  // namespace geesim
