#pragma once

#include "geesim/estimator.hpp"

namespace geesim {

/// The level of every interval, and its normal quantile. Tests have the size that it leaves.
inline constexpr double nominal_level = 0.95;
inline constexpr double nominal_size = 0.05;
inline constexpr double nominal_z = 1.959963984540054;

/// The multiple of a standard error that a 95% interval reaches on each side, under the t law. It
/// is quick enough to call for every record. Not available unless the degrees of freedom are
/// positive; they may be infinite.
double nominal_t(double degrees_of_freedom);

/// What one converged fit made of one term.
struct TermFit {
  TermFit(const Coefficient& fitted, double true_value)
      : estimate(fitted.estimate),
        truth(true_value),
        se(selected() ? fitted.se : not_available),
        reach(se * nominal_t(fitted.df)) {}

  double estimate;
  double truth;
  double se;     ///< Not available if the term was dropped, or the estimator gave none.
  double reach;  ///< Half the length of the interval, if there is one.

  [[nodiscard]] bool selected() const { return estimate != 0; }
  [[nodiscard]] double error() const { return estimate - truth; }

  /// 1 if the interval holds the value and 0 if not, or NaN if the fit gave no standard error. The
  /// interval of a dropped term is the point 0.
  [[nodiscard]] double holds(double value) const;
};

}  // namespace geesim
