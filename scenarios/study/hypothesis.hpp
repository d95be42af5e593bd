#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "inference/contrast.hpp"
#include "metrics/study_test.hpp"

namespace geesim {

/// What one of a study's tests asks of each fit of a cell, by the code that `geesim fit` uses.
struct Hypothesis {
  JointHypothesis contrasts;  ///< One row, unless it is joint.
  bool joint = false;
  std::uint64_t key = 0;

  /// Reads the test's text, and fills in its weights, truth and key. Throws an InputError.
  static Hypothesis read(StudyTest& test, std::span<const Term> terms,
                         std::span<const double> true_coefficients, const ModelMatrix* model);

  [[nodiscard]] TestAnswer answer(const Fit& fit, const Panel& panel,
                                  const EstimatorOptions& options) const;
};

}  // namespace geesim
