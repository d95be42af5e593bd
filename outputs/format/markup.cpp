#include "outputs/format/markup.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <optional>
#include <span>

#include "geesim/error.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

struct CodeRange {
  char32_t first;
  char32_t last;
};

constexpr CodeRange combining[] = {{0x0300, 0x036F}, {0x0483, 0x0489}, {0x0591, 0x05BD},
                                   {0x064B, 0x065F}, {0x1AB0, 0x1AFF}, {0x1DC0, 0x1DFF},
                                   {0x200B, 0x200F}, {0x20D0, 0x20FF}, {0x3099, 0x309A},
                                   {0xFE00, 0xFE0F}, {0xFE20, 0xFE2F}};
constexpr CodeRange wide[] = {{0x1100, 0x115F}, {0x2E80, 0xA4CF},   {0xAC00, 0xD7A3},
                              {0xF900, 0xFAFF}, {0xFE30, 0xFE6F},   {0xFF00, 0xFF60},
                              {0xFFE0, 0xFFE6}, {0x1F300, 0x1FAFF}, {0x20000, 0x3FFFD}};
// Beside the controls: line separators, marks that reorder text, and what XML forbids.
constexpr CodeRange controls[] = {
    {0x00, 0x1F}, {0x7F, 0x9F}, {0x2028, 0x202E}, {0x2066, 0x2069}, {0xFFFE, 0xFFFF}};

bool among(char32_t code, std::span<const CodeRange> ranges) {
  return std::any_of(ranges.begin(), ranges.end(),
                     [code](CodeRange range) { return range.first <= code && code <= range.last; });
}

std::size_t width_of(char32_t code) {
  if (among(code, combining)) return 0;
  return among(code, wide) ? 2 : 1;
}

std::optional<Character> first_character(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text.front());
  const auto length = static_cast<std::size_t>(std::countl_one(lead));
  if (length == 0) return Character{lead, text.substr(0, 1)};
  if (length == 1 || length > 4 || length > text.size()) return std::nullopt;
  char32_t code = lead & (0x7FU >> length);
  for (const char byte : text.substr(1, length - 1)) {
    if ((byte & 0xC0) != 0x80) return std::nullopt;
    code = code << 6 | (byte & 0x3F);
  }
  constexpr char32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  if (code < least[length] || code > 0x10FFFF || surrogate) return std::nullopt;
  return Character{code, text.substr(0, length)};
}

/// How LaTeX sets a character with the fonts that it always has, if it can.
std::optional<std::string> latex_for(const Character& character) {
  // clang-format off
  static constexpr std::pair<char32_t, const char*> commands[] = {
      {'\\', "\\textbackslash{}"}, {'~', "\\textasciitilde{}"}, {'^', "\\textasciicircum{}"},
      {'<', "\\textless{}"}, {'>', "\\textgreater{}"}, {'|', "\\textbar{}"},
      {'`', "\\textasciigrave{}"}, {'"', "\\texttt{\\char34}"}, {'[', "{[}"}, {'*', "{*}"},
      {U'±', "$\\pm$"}, {U'−', "$-$"}, {U'≤', "$\\leq$"}, {U'≥', "$\\geq$"}, {U'≈', "$\\approx$"},
      {U'′', "$'$"}, {U'″', "$''$"}, {U'∞', "$\\infty$"}, {U'α', "$\\alpha$"}, {U'β', "$\\beta$"},
      {U'γ', "$\\gamma$"}, {U'δ', "$\\delta$"}, {U'ε', "$\\varepsilon$"}, {U'η', "$\\eta$"},
      {U'θ', "$\\theta$"}, {U'κ', "$\\kappa$"}, {U'λ', "$\\lambda$"}, {U'μ', "$\\mu$"},
      {U'ν', "$\\nu$"}, {U'π', "$\\pi$"}, {U'ρ', "$\\rho$"}, {U'σ', "$\\sigma$"},
      {U'τ', "$\\tau$"}, {U'φ', "$\\phi$"}, {U'χ', "$\\chi$"}, {U'ψ', "$\\psi$"},
      {U'ω', "$\\omega$"}, {U'Δ', "$\\Delta$"}, {U'Σ', "$\\Sigma$"}};
  // clang-format on
  const char32_t code = character.code;
  for (const auto& [known, command] : commands) {
    if (known == code) return command;
  }
  const auto one_of = [code](std::u32string_view set) { return set.find(code) != set.npos; };
  if (one_of(U"&%$#_{}")) return "\\" + std::string(character.bytes);
  const bool accented = code >= 0xC0 && code <= 0x17E && !one_of(U"ÐðÞþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲų");
  if (code < 0x80 || accented || one_of(U"–—‘’“”…°·²³µ§")) return std::string(character.bytes);
  return std::nullopt;
}

}  // namespace

std::vector<Character> characters(std::string_view text) {
  std::vector<Character> found;
  while (!text.empty()) {
    const std::optional<Character> next = first_character(text);
    found.push_back(next.value_or(Character{0xFFFD, "\uFFFD"}));
    text.remove_prefix(next ? next->bytes.size() : 1);
  }
  return found;
}

std::size_t display_width(std::string_view text) {
  std::size_t width = 0;
  for (const Character& character : characters(text)) width += width_of(character.code);
  return width;
}

std::string single_line(std::string_view text) {
  std::string line;
  for (const Character& character : characters(text)) {
    line += among(character.code, controls) ? " " : character.bytes;
  }
  return line;
}

std::vector<std::string> wrap(std::string_view text, std::size_t width) {
  std::vector<std::string> lines(1);
  std::size_t used = 0;
  const auto append = [&](std::string_view piece, std::size_t piece_width) {
    lines.back() += piece;
    used += piece_width;
  };
  const auto start_line = [&] {
    lines.emplace_back();
    used = 0;
  };
  for (const std::string& word : split(single_line(text), ' ')) {
    if (word.empty()) continue;
    if (used > 0 && used + 1 + display_width(word) > width) start_line();
    if (used > 0) append(" ", 1);
    for (const Character& character : characters(word)) {
      if (used > 0 && used + width_of(character.code) > width) start_line();
      append(character.bytes, width_of(character.code));
    }
  }
  return lines;
}

std::string escape_html(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    switch (c) {
      case '&':
        escaped += "&amp;";
        break;
      case '<':
        escaped += "&lt;";
        break;
      case '>':
        escaped += "&gt;";
        break;
      case '"':
        escaped += "&quot;";
        break;
      case '\'':
        escaped += "&#39;";
        break;
      default:
        escaped += c;
    }
  }
  return escaped;
}

std::string escape_markdown(std::string_view text) {
  std::string escaped;
  for (const char c : single_line(text)) {
    if (std::string_view("&<>").find(c) != std::string_view::npos) {
      escaped += escape_html({&c, 1});
      continue;
    }
    if (std::string_view("\\`*_[]|$#~").find(c) != std::string_view::npos) escaped += '\\';
    escaped += c;
  }
  return escaped;
}

std::string escape_latex(std::string_view text) {
  const std::string line = single_line(text);
  std::string escaped;
  for (const Character& character : characters(line)) {
    if (character.code == '-' && escaped.ends_with('-')) escaped += "{}";  // "--" is a dash.
    const std::optional<std::string> known = latex_for(character);
    escaped += known ? *known
                     : fmt::format("\\geesimtext{{{}}}{{[U+{:04X}]}}", character.bytes,
                                   static_cast<std::uint32_t>(character.code));
  }
  return escaped;
}

std::vector<std::string> formulas_in(std::string_view text) {
  std::vector<std::string> formulas;
  for (std::size_t start = text.find('$'); start != text.npos; start = text.find('$', start)) {
    int depth = 0;
    std::size_t end = start + 1;
    for (; end < text.size() && text[end] != '$' && depth >= 0; ++end) {
      if (text[end] == '{') ++depth;
      if (text[end] == '}') --depth;
      if (text[end] == '%') throw InputError("within a formula, write \\% for a percent sign");
      if (text[end] == '\\') ++end;
    }
    if (end >= text.size() || end == start + 1 || depth != 0) {
      throw InputError(
          fmt::format("'{}' must be a formula between two dollar signs, with its "
                      "braces in pairs",
                      text.substr(start, end + 1 - start)));
    }
    formulas.emplace_back(text.substr(start, end + 1 - start));
    start = end + 1;
  }
  return formulas;
}

}  // namespace geesim
