#pragma once

#include "geesim/estimator.hpp"
#include "inference/wald_tests.hpp"

namespace geesim {

/// The level of every interval, and its normal quantile. Tests have the size that it leaves.
inline constexpr double nominal_level = 0.95;
inline constexpr double nominal_size = usual_size;
inline constexpr double nominal_z = 1.959963984540054;

/// The multiple of a standard error that a 95% interval reaches on each side, under the t law. It
/// is quick enough to call for every record. Not available unless the degrees of freedom are
/// positive; they may be infinite.
double nominal_t(double degrees_of_freedom);

struct StudyTest;

/// What one converged fit made of one term or test.
struct TermFit {
  TermFit(const Coefficient& fitted, double true_value)
      : TermFit(fitted, true_value, !fitted.selected && fitted.estimate == 0 && !(fitted.se > 0)) {}
  TermFit(const Coefficient& fitted, double true_value, bool is_dropped)
      : estimate(fitted.estimate),
        truth(true_value),
        se(is_dropped ? not_available : fitted.se),
        df(fitted.df),
        reach(se * nominal_t(df)),
        is_selected(fitted.selected),
        dropped(is_dropped) {}

  double estimate;
  double truth;
  double se;  ///< Not available if the term was dropped, or the estimator gave none.
  double df;
  double reach;  ///< Half the length of the 95% interval, if there is one.
  bool is_selected;
  /// It was not estimated at all. A control or a debiased term is neither this nor selected.
  bool dropped;
  const StudyTest* test = nullptr;
  double joint_p_value = not_available;

  [[nodiscard]] bool selected() const { return is_selected; }
  [[nodiscard]] double error() const { return estimate - truth; }

  /// 1 if the interval holds the value and 0 if not, or NaN if the fit gave no standard error. The
  /// interval of what was dropped is a point.
  [[nodiscard]] double holds(double value) const;
  /// Against 0, on the test's side.
  [[nodiscard]] double p_value() const;
  /// 1, 0 or NaN likewise, at the test's level. What was dropped is never rejected.
  [[nodiscard]] double rejects() const;
};

}  // namespace geesim
