#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace geesim {

/// Without the spaces around it, no-break and zero-width ones included.
std::string_view trim_cell(std::string_view cell);

/// Empty, ".", or NA, N/A, #N/A, NaN or NULL in any letter case.
bool is_missing_mark(std::string_view cell);

/// A finite number with this decimal mark, '.' or ','. The other mark, a space or an apostrophe may
/// stand between groups of three digits.
std::optional<double> cell_number(std::string_view cell, char decimal_mark);
/// The same for the loop over all cells, where passing an optional would take longer than parsing.
double number_or_nan(std::string_view cell, char decimal_mark);

/// Whether the cell is a number with either decimal mark.
bool is_number(std::string_view cell);

/// A cell as a name or a label, such that cells that look the same are the same: single spaces, and
/// accents joined to their letters.
std::string cell_label(std::string_view cell);

/// A key that sorts labels as people do: "a2" before "A10".
std::string natural_key(std::string_view label);

}  // namespace geesim
