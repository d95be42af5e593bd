#pragma once

#include <string_view>

#include "estimators/covariances/covariance.hpp"
#include "estimators/gee/equation.hpp"

namespace geesim {

/// The measures by which a fit is compared with its start.
struct Footprint {
  double scale = 0;
  /// The highest mean of a row that is not set aside, over the highest response. 0 unless they are
  /// counts.
  double overshoot = 0;
};

/// That of the model's terms with the coefficients of a start; infinite if they give no residuals.
Footprint footprint_at(Equation& equation, Model model, const Vector& start);

/// The last defence against a confident wrong number: why a fit that the solver calls converged is
/// not to be believed, or nothing.
std::string_view doubt_about(const Solution& fit, const Variances& variances, Footprint start);

}  // namespace geesim
