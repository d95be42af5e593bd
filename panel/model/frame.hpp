#pragma once

#include "panel/dataset.hpp"
#include "panel/model/model_columns.hpp"

namespace geesim {

/// Gives the panel the columns that a model of dropout names, if there is one. The response and the
/// time are there under their own names, and as "y" and "time".
void set_frame(ModelColumns& model, Dataset& data);

}  // namespace geesim
