#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace geesim {

/// In points, at the size at which a figure is drawn.
inline constexpr double font_size = 8;
inline constexpr double line_height = 10.5;

using Lines = std::vector<std::string>;

/// An estimate that errs on the wide side for the common sans-serif fonts.
double text_width(std::string_view text);
double text_width(const Lines& lines);

inline double text_height(const Lines& lines) {
  return line_height * static_cast<double>(lines.size());
}

/// The text in lines no wider than `width`. If it needs more than `most_lines` it loses its middle,
/// since long labels tend to differ at their ends.
Lines fit_text(std::string_view text, double width, std::size_t most_lines);

}  // namespace geesim
