#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "estimators/details.hpp"

namespace geesim {

/// A term's line in the table of a fit.
struct TermEstimate {
  bool selected = false;
  double estimate = 0;
  double se = not_available;
  double lower = not_available;  ///< The 95% interval.
  double upper = not_available;
  double statistic = not_available;  ///< estimate / se,
  double df = not_available;         ///< which has a t law; normal, if this is infinite.
  double p_value = not_available;
};

TermEstimate estimate_of(const Coefficient& coefficient);

/// Wald's test that several coefficients are all 0.
struct JointTest {
  std::string group;
  std::size_t df = 0;
  double statistic = not_available;  ///< βᵀ Cov⁻¹ β; not available if Cov is singular.
  /// Of its F law; infinite where the statistic is taken to be χ².
  double denominator_df = not_available;
  double p_value = not_available;
};

/// For these positions in `fit.coefficients`. The details must have the subjects' influences.
JointTest joint_test(const Fit& fit, const FitDetails& details,
                     std::span<const std::size_t> positions);

/// One for each group of which several columns were selected.
std::vector<JointTest> joint_tests(const Panel& panel, const Fit& fit, const FitDetails& details);

/// What the exponential of a coefficient is, such as "odds ratio"; empty if the link gives none.
std::string_view ratio_name(const Panel& panel);

}  // namespace geesim
