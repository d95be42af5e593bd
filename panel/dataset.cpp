#include "panel/dataset.hpp"

#include <fmt/core.h>

#include "panel/model/design_columns.hpp"
#include "panel/model/exposure.hpp"
#include "panel/model/response.hpp"
#include "panel/model/visits.hpp"
#include "panel/terms/column_choice.hpp"

namespace geesim {
namespace {

/// Names by which the header can be told from a title above it.
std::vector<std::string> expected_names(const DataOptions& options) {
  std::vector<std::string> names = options.subject;
  const std::string_view left = split_outside(options.formula, '~')[0];
  if (options.formula.empty()) {
    names.push_back(options.response);
  } else if (!left.starts_with('`') && leading_name(left) == left.size() && !left.empty()) {
    names.emplace_back(left);
  }
  return names;
}

/// All that needs the file, which goes out of scope here.
std::pair<ModelPlan, ModelColumns> read_rows(CsvFile file, const DataOptions& options,
                                             Dataset& data) {
  ModelPlan plan = plan_model(file, options);
  ModelColumns columns = read_model_columns(file, options, plan);
  arrange_visits(file, plan, columns, data);
  return {std::move(plan), std::move(columns)};
}

}  // namespace

Dataset read_dataset(const std::string& path, const DataOptions& options) {
  check_combination(options);
  return to_dataset(read_csv_file(path, options.csv, expected_names(options)), options);
}

Dataset to_dataset(CsvFile file, const DataOptions& options) {
  Dataset data{.panel = {.family = options.family, .link = options.link},
               .has_formula = !options.formula.empty()};
  auto [plan, columns] = read_rows(std::move(file), options, data);
  try {
    set_response(plan, columns, options, data);
    set_design(std::move(plan), std::move(columns.covariates), options, data);
  } catch (const RowError& error) {
    throw InputError(fmt::format("{}:{}: {}", data.origin, data.lines[error.row], error.what()));
  }
  check_exposure(data, options);
  return data;
}

std::vector<std::string> terms_named(const Dataset& data, const std::vector<std::string>& names) {
  try {
    return chosen_names(data.model, names);
  } catch (const InputError& error) {
    throw InputError(fmt::format("keep: {}", error.what()));
  }
}

}  // namespace geesim
