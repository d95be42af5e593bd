#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "metrics/record.hpp"

// How a command line names some of a result's cells, estimators and terms.

namespace geesim {

/// Splits a list at its commas, except within a name that has one: the longest known name wins.
/// Throws an InputError, which starts with `option` and lists the choices, for an unknown name.
std::vector<std::string> names_in(std::string_view list, std::string_view option, const char* noun,
                                  std::span<const std::string> choices,
                                  const std::function<bool(const std::string&)>& is_known);

/// Cells `first` to `last`, counted from 1.
struct CellRange {
  std::size_t first = 1;
  std::size_t last = 1;
};

/// From "1,4-6" or "all". Throws an InputError.
std::vector<CellRange> parse_cell_ranges(std::string_view text);

/// The positions of the cells that the ranges hold, in order. Throws an InputError if a range
/// starts past the last of the study's `count` cells.
std::vector<std::size_t> cells_in(std::span<const CellRange> ranges, std::size_t count,
                                  const std::string& study);

/// The terms and tests in "A,B". Throws likewise for one that no cell has.
std::vector<std::string> terms_named(std::string_view list, std::string_view option,
                                     std::span<const CellOutline* const> cells);

/// The labels of the estimators that answer to a name in "A,B". Throws likewise.
std::vector<std::string> estimators_named(std::string_view list, std::string_view option,
                                          std::span<const EstimatorOutline> estimators);

}  // namespace geesim
