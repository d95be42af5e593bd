#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "metrics/record.hpp"

// How a command line names some of a result's cells, estimators and terms.

namespace geesim {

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

/// The terms in "A,B". Throws an InputError, which starts with `option`, for one that no cell has.
std::vector<std::string> terms_named(std::string_view list, std::string_view option,
                                     std::span<const CellOutline* const> cells);

/// The labels of the estimators that answer to a name in "A,B". Throws likewise.
std::vector<std::string> estimators_named(std::string_view list, std::string_view option,
                                          std::span<const EstimatorOutline> estimators);

}  // namespace geesim
