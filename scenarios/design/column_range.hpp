#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "scenarios/yaml/setting.hpp"

namespace geesim {

/// The covariates [first, end), counted from 0.
struct ColumnRange {
  std::size_t first = 0;
  std::size_t end = 0;

  /// "x3" or "x2-x5".
  [[nodiscard]] std::string name() const;
};

/// Whether the text is meant as one of the forms below, and so is no name of one's own.
bool is_column_range(std::string_view text);

/// Reads "x3", "x2-x5", "x2-xp" or "covariates", of p covariates. `setting` is blamed otherwise.
ColumnRange read_column_range(std::string_view text, std::size_t p, const yaml::Setting& setting);

}  // namespace geesim
