#pragma once

#include <string_view>

#include "estimators/covariances/covariance.hpp"
#include "estimators/gee/equation.hpp"

namespace geesim {

/// √φ of the model's terms with the coefficients of a start; infinite if they give no residuals.
double scale_at(Equation& equation, Model model, const Vector& start);

/// The last defence against a confident wrong number: why a fit that the solver calls converged is
/// not to be believed, or nothing.
std::string_view doubt_about(const Solution& fit, const Variances& variances,
                             double scale_at_start);

}  // namespace geesim
