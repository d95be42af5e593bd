#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "geesim/estimator.hpp"
#include "metrics/interval.hpp"

namespace geesim {

/// One of a study's `tests`, as it applies to the terms of one cell.
struct StudyTest {
  struct Weight {
    std::size_t term = 0;
    double value = 1;
  };

  std::string name;
  std::string text;  ///< The contrast, or what is tested jointly, as the study writes it.
  bool joint = false;
  double level = nominal_size;
  Side side = Side::two_sided;
  /// A contrast is the constant plus the weighted terms. A joint test lists the terms it involves.
  std::vector<Weight> weights;
  double constant = 0;
  /// Of a contrast. For a joint test, 0 if its hypothesis holds and otherwise not available.
  double truth = 0;
  /// Of the hypothesis alone, so that a test keeps its answers under another name, level or side.
  std::uint64_t key = 0;

  /// Whether it needs more of a fit than its coefficients, and so is answered as the fit is made.
  [[nodiscard]] bool needs_answer() const { return joint || weights.size() > 1; }
};

/// What one fit says of a test's hypothesis.
struct TestAnswer {
  std::uint64_t key = 0;
  double estimate = not_available;  ///< A contrast less its constant, or Wald's statistic.
  double se = not_available;
  double df = not_available;       ///< For a joint test, those of the denominator.
  double p_value = not_available;  ///< Of a joint test.
};

}  // namespace geesim
