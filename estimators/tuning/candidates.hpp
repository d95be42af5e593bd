#pragma once

#include "estimators/tuning/tuning.hpp"

namespace geesim {

/// The exempt terms and those that stand out in the start. Factors and interactions come whole or
/// not at all, since their coding must not matter.
Terms first_terms(const Search& search, double threshold, bool with_structured);

/// The inactive terms that are worth a test at the model where the equation stands.
Terms promising_terms(Workspace& workspace, const Model& model);

}  // namespace geesim
