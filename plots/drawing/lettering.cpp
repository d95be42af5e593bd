#include "plots/drawing/lettering.hpp"

#include <algorithm>

#include "outputs/format/markup.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

/// After DejaVu Sans, the widest of the usual defaults.
double ems(const Character& character) {
  if (character.code >= 0x80) {
    constexpr double by_columns[] = {0, 0.76, 1.02};
    return by_columns[display_width(character.bytes)];
  }
  const auto one_of = [&character](std::string_view set) {
    return set.find(character.bytes) != std::string_view::npos;
  };
  if (one_of(" .,:;'|ijlIJ/\\")) return 0.34;
  if (one_of("frt()[]-!")) return 0.42;
  if (one_of("mwMW@%#&+<=>^~")) return 1;
  return 'A' <= character.code && character.code <= 'Z' ? 0.75 : 0.64;
}

Lines wrap_within(std::string_view text, double width) {
  auto columns = static_cast<std::size_t>(std::max(width / (0.45 * font_size), 2.0));
  Lines lines = wrap(text, columns);
  while (columns > 2 && text_width(lines) > width) lines = wrap(text, --columns);
  return lines;
}

std::string without_middle(const std::vector<Character>& all, std::size_t kept) {
  std::string text;
  for (std::size_t i = 0; i < (kept + 1) / 2; ++i) text += all[i].bytes;
  text += "…";
  for (std::size_t i = all.size() - kept / 2; i < all.size(); ++i) text += all[i].bytes;
  return text;
}

}  // namespace

double text_width(std::string_view text) {
  double width = 0;
  for (const Character& character : characters(text)) width += ems(character);
  return width * font_size;
}

double text_width(const Lines& lines) {
  double width = 0;
  for (const std::string& line : lines) width = std::max(width, text_width(line));
  return width;
}

Lines fit_text(std::string_view text, double width, std::size_t most_lines) {
  if (trim(text).empty()) return {};
  Lines lines = wrap_within(text, width);
  const std::vector<Character> all = characters(text);
  const auto room =
      static_cast<std::size_t>(std::max(width / (0.45 * font_size), 2.0)) * most_lines;
  for (std::size_t kept = std::min(all.size(), room); lines.size() > most_lines && kept > 0;) {
    lines = wrap_within(without_middle(all, --kept), width);
  }
  return lines;
}

}  // namespace geesim
