#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "panel/csv_file.hpp"

namespace geesim {

enum class Reading {
  numbers,  ///< Any other cell is an error.
  labels,   ///< Even if they look like numbers.
  times,    ///< Numbers, dates, or the labels of visits, among which may be numbers.
  any,      ///< Numbers, dates or labels, whichever the column holds. A mixture is an error.
};

struct ColumnRequest {
  std::size_t column = 0;  ///< From CsvFile::find.
  Reading reading = Reading::numbers;
};

struct Column {
  /// For each row its number, its days since the column's first date, or the position of its label;
  /// NaN if it is missing.
  std::vector<double> values;
  std::vector<std::string> labels;  ///< In natural order. Empty unless the column holds labels.
};

/// Reads columns in time proportional to the size of the file, and adds to its notes. Throws an
/// InputError that names the cell.
std::vector<Column> read_columns(CsvFile& file, std::span<const ColumnRequest> requests);

}  // namespace geesim
