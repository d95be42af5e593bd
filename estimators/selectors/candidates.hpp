#pragma once

#include "estimators/fitting.hpp"

namespace geesim {

/// The exempt terms and those that stand out in the start. Factors and interactions come whole or
/// not at all, since their coding must not matter.
Terms first_terms(const Fitting& fitting, double threshold, bool with_structured);

/// The inactive terms that are worth a test at the model.
Terms promising_terms(const Solution& model);

}  // namespace geesim
