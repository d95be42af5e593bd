#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "outputs/format/grid.hpp"

// LaTeX cannot fit a table to the page without packages, so its room is worked out here, from the
// widths of Computer Modern. Widths are in ems, and heights in points.

namespace geesim {

struct TypeSize {
  int points;
  double leading;
  double line;     ///< How many of its ems fill the 345 points of an article's line.
  double padding;  ///< On each side of a column.
};

/// An estimate that errs on the wide side.
double typeset_width(std::string_view text);

/// The most lines that a text may take when it wraps at that width.
std::size_t typeset_lines(std::string_view text, double width);

/// Some of a grid's columns, which fit a line together. A cell that is wider than its room wraps.
struct LatexPanel {
  Grid grid;
  std::vector<double> widths;

  [[nodiscard]] double room(const PlacedCell& at, const TypeSize& size) const;
  [[nodiscard]] bool wraps(const PlacedCell& at, const TypeSize& size) const;
  /// Whether a heading above the column needs more room than the column's own cells.
  [[nodiscard]] bool is_widened(std::size_t column) const;
  [[nodiscard]] double height(const GridRow& row, const TypeSize& size) const;
};

struct LatexLayout {
  TypeSize size;
  std::vector<LatexPanel> panels;  ///< Each begins with the label columns.
};

/// In the largest type that fits the line, of at most that many points.
LatexLayout latex_layout(const Grid& grid, int most_points);

}  // namespace geesim
