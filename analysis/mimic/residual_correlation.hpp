#pragma once

#include <functional>
#include <string>
#include <vector>

#include "estimators/details.hpp"

namespace geesim {

/// The correlation of a fit's residuals in one of a design's forms, whatever the working one was.
struct ResidualCorrelation {
  std::string form;  ///< "matrix", over the distinct times, "exchangeable" or "ar1".
  std::vector<std::vector<double>> values;  ///< One, unless it is a matrix.

  /// The lines of `errors`. `restated` turns a correlation into the number that the study states.
  [[nodiscard]] std::string lines(const std::function<double(double)>& restated) const;
};

/// The forms that the data can support, the most general first.
std::vector<ResidualCorrelation> residual_correlations(const Panel& panel,
                                                       const FitDetails& details);

}  // namespace geesim
