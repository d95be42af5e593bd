#include "panel/dataset.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "panel/model/design_columns.hpp"
#include "panel/model/exposure.hpp"
#include "panel/model/frame.hpp"
#include "panel/model/response.hpp"
#include "panel/model/visits.hpp"
#include "panel/terms/column_choice.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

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

std::vector<std::string> exact_names(const Panel& panel, const std::vector<std::string>& names) {
  std::vector<std::string> all;
  std::vector<std::string> chosen;
  for (const Term& term : panel.terms) {
    all.push_back(term.name);
    if (std::count(names.begin(), names.end(), term.name) > 0) chosen.push_back(term.name);
  }
  for (const std::string& name : names) {
    if (std::count(chosen.begin(), chosen.end(), name) > 0) continue;
    throw InputError(
        fmt::format("'{}' is no term of the model{}", excerpt(name), suggestion(name, all)));
  }
  return chosen;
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
               .has_formula = !options.formula.empty(),
               .option_prefix = options.csv.option_prefix};
  auto [plan, columns] = read_rows(std::move(file), options, data);
  try {
    set_response(plan, columns, options, data);
    set_frame(columns, data);
    set_design(std::move(plan), std::move(columns.covariates), options, data);
  } catch (const RowError& error) {
    throw InputError(fmt::format("{}:{}: {}", data.origin, data.lines[error.row], error.what()));
  }
  check_exposure(data, options);
  return data;
}

std::vector<std::string> terms_named(const Dataset& data, const std::vector<std::string>& names) {
  try {
    if (data.model.columns().empty()) return exact_names(data.panel, names);
    return chosen_names(data.model, names);
  } catch (const InputError& error) {
    throw InputError(fmt::format("keep: {}", error.what()));
  }
}

}  // namespace geesim
