#pragma once

#include "estimators/selectors/selector.hpp"

namespace geesim {

/// The terms that the smooth threshold leaves active at λ, with their penalties and the start's
/// coefficients. A term is measured in its `unit`, or in the data's if there are none.
Model thresholded(const Fitting& fitting, double lambda, const Vector& unit = {});

}  // namespace geesim
