#pragma once

#include "panel/model/model_columns.hpp"

namespace geesim {

/// Puts a column's labels in the order that the plan gives or, for the time, that they say
/// themselves. Throws an InputError if the plan leaves one out.
void order_labels(const CsvFile& file, const ModelPlan& plan, std::size_t position,
                  NamedColumn& column);

/// Replaces the ordered labels of visits, if it has any, by their times. Throws an InputError if
/// nothing tells their order.
void labels_to_times(CsvFile& file, const ModelPlan& plan, NamedColumn& time);

/// Leaves out the labels that no row has.
void drop_unused_labels(Column& column);

}  // namespace geesim
