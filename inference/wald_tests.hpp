#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "estimators/details.hpp"

namespace geesim {

/// The size of a test unless another is asked for. Intervals have the level that it leaves.
inline constexpr double usual_size = 0.05;

/// The alternative to a coefficient of 0.
enum class Side { two_sided, greater, less };

/// Their names, in the order of their values.
const std::vector<std::string>& side_names();

/// Throws an InputError that lists the names.
Side read_side(std::string_view text);

/// Of Wald's test; not available without a standard error.
double p_value(const Coefficient& coefficient, Side side = Side::two_sided);

/// A term's line in the table of a fit.
struct TermEstimate {
  bool selected = false;
  double estimate = 0;
  double se = not_available;
  double lower = not_available;  ///< The interval of the values that the test does not reject.
  double upper = not_available;
  double statistic = not_available;  ///< estimate / se,
  double df = not_available;         ///< which has a t law; normal, if this is infinite.
  double p_value = not_available;
  bool is_control = false;  ///< In the model for the sake of a kept term, but not selected.
};

TermEstimate estimate_of(const Coefficient& coefficient, double size = usual_size,
                         Side side = Side::two_sided);

/// Wald's test that several coefficients are all 0.
struct JointTest {
  std::string group;
  std::size_t df = 0;
  double statistic = not_available;  ///< βᵀ Cov⁻¹ β; not available if Cov is singular.
  /// Of its F law; infinite where the statistic is taken to be χ².
  double denominator_df = not_available;
  double p_value = not_available;
};

/// What the exponential of a coefficient is, such as "odds ratio"; empty if the link gives none.
std::string_view ratio_name(const Panel& panel);

}  // namespace geesim
