#include "core/new_rows.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/inputs.hpp"
#include "panel/cells.hpp"
#include "panel/csv_file.hpp"
#include "support/encoding.hpp"

namespace geesim::core {
namespace {

/// A column's values as the model coded them when it was fitted.
std::vector<double> coded_as(const Covariate& covariate, const CsvFile& file) {
  const std::size_t position = file.find(covariate.name);
  const Variate& column = file.in_memory()[position];
  const std::vector<std::string>& levels = covariate.levels;
  std::vector<double> values = column.values;
  for (std::size_t row = 0; row < values.size(); ++row) {
    if (std::isnan(values[row]) ||
        (levels.empty() && column.levels.empty() && std::isfinite(values[row])))
      continue;
    const std::string text = cell_text(column, row);
    const auto level = std::find(levels.begin(), levels.end(), text);
    values[row] =
        levels.empty() ? number_or_nan(text, '.') : static_cast<double>(level - levels.begin());
    if (levels.empty() ? !std::isnan(values[row]) : level != levels.end()) continue;
    throw InputError(fmt::format(
        "{}: '{}' is {}", file.place(row, position), excerpt(text),
        levels.empty() ? "not a number" : "none of the fitted levels " + first_few(levels, 12)));
  }
  return values;
}

/// Puts the values of the complete rows into columns of all rows.
std::vector<double> spread_out(const std::vector<double>& values, std::size_t columns,
                               const std::vector<std::size_t>& complete, std::size_t rows) {
  std::vector<double> all(columns * rows, not_available);
  for (std::size_t k = 0; k < values.size(); ++k) {
    all[k / complete.size() * rows + complete[k % complete.size()]] = values[k];
  }
  return all;
}

}  // namespace

NewRows rows_for(const ModelMatrix& model, const Frame& frame) {
  const std::size_t rows = check_frame(frame);
  const CsvFile file(frame.columns, frame.row_numbers, "new data", {});
  const std::vector<std::size_t> inputs = model.formula().inputs();
  std::vector<std::vector<double>> columns(model.covariates().size());
  for (const std::size_t j : inputs) columns[j] = coded_as(model.covariates()[j], file);

  std::vector<std::size_t> complete;
  for (std::size_t row = 0; row < rows; ++row) {
    const auto is_missing = [&](std::size_t j) { return std::isnan(columns[j][row]); };
    if (std::any_of(inputs.begin(), inputs.end(), is_missing)) continue;
    for (const std::size_t j : inputs) columns[j][complete.size()] = columns[j][row];
    complete.push_back(row);
  }
  for (const std::size_t j : inputs) columns[j].resize(complete.size());

  const std::vector<std::span<const double>> data(columns.begin(), columns.end());
  const std::size_t terms = model.columns().size();
  std::vector<double> design(complete.size() * terms);
  try {
    model.fill(data, design);
    const std::size_t offsets = model.formula().offsets.empty() ? 0 : 1;
    return {spread_out(design, terms, complete, rows),
            spread_out(model.offset(data), offsets, complete, rows)};
  } catch (const RowError& error) {
    throw InputError(fmt::format("new data:{}: {}", file.line(complete[error.row]), error.what()));
  }
}

}  // namespace geesim::core
