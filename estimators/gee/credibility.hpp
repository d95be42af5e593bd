#pragma once

#include <string_view>

#include "estimators/gee/sandwich.hpp"

namespace geesim {

/// The scale that the model's terms have with the coefficients of a start; infinite if none.
double scale_at(Equation& equation, Model model, const Vector& start);

/// The last defence against a confident wrong number: why a fit that the solver calls converged is
/// not to be believed, or nothing. The equation and the sandwich must stand at the fit.
std::string_view doubt_about(Equation& equation, const Sandwich& sandwich, double start_scale);

}  // namespace geesim
