#pragma once

#include <optional>
#include <string>
#include <vector>

#include "panel/columns.hpp"
#include "panel/data_options.hpp"

namespace geesim {

struct NamedColumn : Column {
  std::string name;  ///< As the file spells it.
};

/// The columns that a model uses, checked, in the order of the file's rows.
struct ModelColumns {
  NamedColumn response;
  NamedColumn subject;
  std::optional<NamedColumn> time;
  std::optional<NamedColumn> offset;
  std::vector<NamedColumn> covariates;
};

/// Adds to the file's notes. Throws an InputError.
ModelColumns read_model_columns(CsvFile& file, const DataOptions& options);

}  // namespace geesim
