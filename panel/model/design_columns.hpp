#pragma once

#include "panel/dataset.hpp"
#include "panel/model/model_columns.hpp"

namespace geesim {

/// Gives the data set its model, and the panel its terms, design and offset, from covariates that
/// are in its order. Throws an InputError.
void set_design(ModelPlan plan, ColumnTable covariates, const DataOptions& options, Dataset& data);

}  // namespace geesim
