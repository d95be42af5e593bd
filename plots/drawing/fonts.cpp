#include "plots/drawing/fonts.hpp"

#include <sstream>
#include <vector>

#include "outputs/format/markup.hpp"
#include "support/process.hpp"

namespace geesim {
namespace {

constexpr char32_t code_points = 0x110000;

/// Whether some font has each code point; empty if that is unknown.
std::vector<bool> read_font_coverage() {
  if (!find_program("fc-list")) return {};
  const ProcessResult fonts = run_process({.arguments = {"fc-list", "--format", "%{charset} "}});
  if (fonts.status != 0) return {};
  std::vector<bool> covered(code_points);
  std::istringstream ranges(fonts.output);  // "20-7e a0-17f 192 ..."
  for (std::size_t first = 0, last = 0; ranges >> std::hex >> first;) {
    last = first;
    if (ranges.peek() == '-') ranges.ignore() >> last;
    for (std::size_t code = first; code <= last && code < code_points; ++code) covered[code] = true;
  }
  return covered;
}

bool has_font(char32_t code) {
  if (code < 0x80) return true;
  static const std::vector<bool> covered = read_font_coverage();
  return code >= covered.size() || covered[code];
}

}  // namespace

std::string within_installed_fonts(std::string_view text) {
  constexpr std::string_view boxes[] = {"", "▯", "□"};  // No wider than what they stand for.
  std::string drawn;
  for (const auto& [code, bytes] : characters(text)) {
    if (has_font(code)) {
      drawn += bytes;
    } else {
      drawn += has_font(U'▯') && has_font(U'□') ? boxes[display_width(bytes)] : "?";
    }
  }
  return drawn;
}

}  // namespace geesim
