#pragma once

#include "estimators/fitting.hpp"

namespace geesim {

/// The exempt terms, with the rest of their groups.
Terms first_terms(const Fitting& fitting);

/// Those, the structured terms, and the terms whose strength in the start passes the threshold.
Terms first_terms(const Fitting& fitting, double threshold);

/// The inactive terms that are worth a test at the model.
Terms promising_terms(const Solution& model);

}  // namespace geesim
