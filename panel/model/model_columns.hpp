#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "panel/columns.hpp"
#include "panel/model/model_plan.hpp"

namespace geesim {

struct NamedColumn : Column {
  std::string name;  ///< As the file spells it.
};

/// Columns by their positions in the file.
using ColumnTable = std::map<std::size_t, NamedColumn>;

/// The columns that a model uses.
struct ModelColumns {
  NamedColumn subject;  ///< Of several columns, the labels are joined by "/".
  NamedColumn time;     ///< It has no name if the visits were numbered.
  std::optional<NamedColumn> member;
  std::optional<NamedColumn> weights;
  std::optional<NamedColumn> sampling_weights;
  std::optional<NamedColumn> trials;
  ColumnTable response;              ///< What the formula's left side reads,
  ColumnTable covariates;            ///< and what its right side does.
  std::optional<ColumnTable> frame;  ///< What a model of dropout names.

  [[nodiscard]] std::vector<NamedColumn*> all();
};

/// In the order of the file's rows. Takes the terms of columns that are skipped out of the plan,
/// and adds to the file's notes. Throws an InputError.
ModelColumns read_model_columns(CsvFile& file, const DataOptions& options, ModelPlan& plan);

/// The columns as formulas read them, among `count` covariates.
std::vector<std::span<const double>> data_of(const ColumnTable& table, std::size_t count);

/// Removes the terms that read a column.
void remove_terms_with(std::size_t column, Formula& formula);

}  // namespace geesim
