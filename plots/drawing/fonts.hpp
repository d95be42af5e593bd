#pragma once

#include <string>
#include <string_view>

// For a character that no font has, gnuplot's PDF and PNG terminals draw a box with its code point,
// hundreds of times too large and across the whole figure. So they never get to see one.

namespace geesim {

/// The text with a small box in place of each character that no installed font has. Where
/// fontconfig's `fc-list` cannot say which those are, the text is left as it is.
std::string within_installed_fonts(std::string_view text);

}  // namespace geesim
