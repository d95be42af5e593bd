#pragma once

#include <doctest/doctest.h>

#include <cmath>
#include <functional>
#include <string>

#include "scenarios/study/study.hpp"

namespace geesim {

/// A study whose design is laid over a large and plain one.
inline Study study_with(const std::string& design) {
  return parse_study(
      "design: {subjects: 40000, visits: 3, covariates: {count: 3}, coefficients: []}\n"
      "estimators: {method: sgee}\n"
      "vary: {factor: {level: {" +
          design + "}}}",
      "test.yaml");
}

inline Sample drawn(const std::string& design, std::size_t replicate = 1) {
  Sample sample;
  generate(study_with(design).cells[0], 1, replicate, sample);
  return sample;
}

/// Checks that a statistic of each subject, which is given the subject's first row, has this
/// expectation. Subjects are independent, so 4.5 standard errors are passed once in 150,000 checks.
inline void check_mean(const Panel& panel, double expected,
                       const std::function<double(std::size_t)>& statistic) {
  const auto n = static_cast<double>(panel.subjects());
  double sum = 0;
  double squares = 0;
  for (std::size_t i = 0; i < panel.subjects(); ++i) {
    const double deviation = statistic(panel.first_row[i]) - expected;
    sum += deviation;
    squares += deviation * deviation;
  }
  const double bias = sum / n;
  const double standard_error = std::sqrt((squares / n - bias * bias) / n);
  CAPTURE(expected);
  CHECK(std::abs(bias) <= 4.5 * standard_error);
  // A statistic so noisy that any value passes would show nothing.
  CHECK(standard_error < 0.05 * std::max(1.0, std::abs(expected)));
}

}  // namespace geesim
