#pragma once

#include "panel/dataset.hpp"
#include "panel/model/model_columns.hpp"

namespace geesim {

/// Gives the panel its response, weights and totals, from columns that are in its order. Throws an
/// InputError for a value that the family cannot have.
void set_response(const ModelPlan& plan, ModelColumns& model, const DataOptions& options,
                  Dataset& data);

}  // namespace geesim
