#pragma once

#include "outputs/tables/table_content.hpp"

namespace geesim {

/// Ways to make a table narrower at the cost of its length.
struct Arrangement {
  bool lone_term_on_top = false;   ///< A table of one term names it once, above its metrics.
  bool cells_as_headings = false;  ///< A line above its rows names a cell, in place of columns.
  bool errors_below = false;       ///< Errors take a line of their own.
  bool terms_down = false;         ///< Each term takes a row.
};

/// The header and the rows.
Grid arrange(const TableContent& content, const Arrangement& arrangement = {});

}  // namespace geesim
