#pragma once

#include <span>
#include <string>
#include <string_view>

namespace geesim {

/// A text cell, quoted if need be. Text that a spreadsheet would run as a formula ("=1+1", "@x")
/// gains a leading apostrophe; a signed number such as "-0.5" does not.
std::string csv_text(std::string_view text);

/// The shortest digits that read back to the same number, or an empty cell for NaN.
std::string csv_number(double value);

/// Cells from csv_text and csv_number as one line, with its line end.
std::string csv_line(std::span<const std::string> cells);

}  // namespace geesim
