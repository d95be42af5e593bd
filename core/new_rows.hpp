#pragma once

#include "geesim/core.hpp"
#include "panel/terms/model_matrix.hpp"

namespace geesim::core {

/// Throws an InputError for a column that is absent or of another kind, and for a new level.
NewRows rows_for(const ModelMatrix& model, const Frame& frame);

}  // namespace geesim::core
