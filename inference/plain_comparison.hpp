#pragma once

#include <optional>
#include <string>
#include <vector>

#include "inference/residual_shape.hpp"
#include "inference/wald_tests.hpp"

namespace geesim {

struct DataFit;

/// Plain GEE's estimate of a selected term, and the test that the robust fit estimates the same.
struct PlainEstimate {
  std::size_t term = 0;
  TermEstimate plain;
  TermEstimate difference;  ///< Robust less plain.
  bool disagrees = false;
};

/// What plain GEE makes of the model that another method chose.
struct PlainComparison {
  std::vector<PlainEstimate> estimates;  ///< Empty unless that method is robust.
  double p_value = not_available;  ///< Of no difference in any term, with Bonferroni's correction.
  bool disagrees = false;          ///< On some term.
  /// Set if they disagree, or if the residuals clearly make them estimate different things.
  std::optional<ResidualShape> cause;
  std::vector<JointTest> overlooked;  ///< Dropped terms that are clearly significant when added.
};

/// Nothing if there is nothing to compare, or plain GEE has no fit.
std::optional<PlainComparison> compare_with_plain(const Panel& panel, const DataFit& result);

}  // namespace geesim
