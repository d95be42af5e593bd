#pragma once

#include <algorithm>
#include <cmath>

#include "panel/terms/column_choice.hpp"
#include "support/encoding.hpp"
#include "tests/fuzz/require.hpp"

namespace geesim {

/// Whatever the text, the parser gives an InputError fit to print, or finite columns, each of
/// which is found by its name.
inline void check_formula_parser(std::string_view text) {
  const std::vector<Covariate> covariates{
      {"a", {"u", "v", "w"}}, {.name = "t", .values = {0, 1}}, {"x"}, {"my z"}};
  const std::vector<double> table[] = {
      {0, 1, 2, 0, 1, 2}, {0, 0, 0, 1, 1, 1}, {-1, 0, 2, 3, 5, 1e9}, {1, 2, 3, 4, 5, 6}};
  const std::vector<std::span<const double>> data(std::begin(table), std::end(table));
  const auto is_finite = [](double value) { return std::isfinite(value); };
  try {
    const ModelMatrix model(parse_formula(text, covariates), covariates, data);
    std::vector<double> design(table[0].size() * model.columns().size());
    model.fill(data, design);
    const std::vector<double> offset = model.offset(data);
    require(std::all_of(design.begin(), design.end(), is_finite) &&
                std::all_of(offset.begin(), offset.end(), is_finite),
            "every value is finite");
    if (model.columns().empty()) return;
    require(find_column(model, model.columns().back().name) + 1 == model.columns().size(),
            "a column is found by its name");
  } catch (const InputError& error) {
    const std::string_view message = error.what();
    require(valid_utf8_length(message) == message.size(), "messages are UTF-8");
  }
}

}  // namespace geesim
