#pragma once

#include "panel/dataset.hpp"
#include "panel/model/model_columns.hpp"

namespace geesim {

/// Leaves the rows that count in the columns, by subject and then by time. Gives the data set its
/// subjects, times, lines and the file's notes. Throws an InputError.
void arrange_visits(CsvFile& file, const ModelPlan& plan, ModelColumns& model, Dataset& data);

}  // namespace geesim
