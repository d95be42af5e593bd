#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "panel/columns.hpp"

namespace geesim {

struct Label {
  std::string text;
  std::size_t first_row = 0;
  std::size_t rows = 0;
};

/// What the cells of a column, or of some of its rows, turned out to be.
struct CellFindings {
  std::optional<char> decimal_mark;  ///< Known from the first cell that fits one mark only,
  std::size_t deciding_row = 0;      ///< which is in this row.
  /// Rows and cells such as "1,234", which came before the mark was known.
  std::vector<std::pair<std::size_t, std::string_view>> undecided;
  std::optional<std::size_t> first_other;  ///< The first row that holds no number.
  std::vector<Label> labels;               ///< The distinct ones, in order of appearance.
};

struct ScannedColumn : CellFindings {
  /// Each row's number, or the position of its label; NaN if it is missing. They mean nothing if
  /// there is a `first_other`.
  std::vector<double> values;
};

/// One pass over the file, which reads each column as labels if it asks for that, and else as
/// numbers. Threads share the rows, and the result does not depend on how many there are.
std::vector<ScannedColumn> scan_cells(const CsvFile& file, std::span<const ColumnRequest> requests);

}  // namespace geesim
