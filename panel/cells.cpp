#include "panel/cells.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <limits>

#include "support/number_text.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

constexpr double no_number = std::numeric_limits<double>::quiet_NaN();

constexpr std::string_view wide_spaces[] = {"\u00A0", "\u202F", "\u2009",
                                            "\u200B", "\u3000", "\uFEFF"};

bool is_digit(char c) { return c >= '0' && c <= '9'; }

bool is_visible_ascii(char c) { return c > ' ' && c < '\x7F'; }

/// The length of the space that the text begins with, or 0.
std::size_t leading_space(std::string_view text) {
  if (text.empty() || is_visible_ascii(text[0])) return 0;
  if (static_cast<unsigned char>(text[0]) <= 0x7F) return 1;
  for (const std::string_view space : wide_spaces) {
    if (text.starts_with(space)) return space.size();
  }
  return 0;
}

std::size_t trailing_space(std::string_view text) {
  if (text.empty() || is_visible_ascii(text.back())) return 0;
  for (std::size_t length = 1; length <= std::min<std::size_t>(3, text.size()); ++length) {
    if (leading_space(text.substr(text.size() - length)) == length) return length;
  }
  return 0;
}

std::size_t leading_digits(std::string_view text) {
  return std::find_if_not(text.begin(), text.end(), is_digit) - text.begin();
}

/// The length of the mark between thousands that the text begins with, or 0.
std::size_t leading_group_mark(std::string_view text, char decimal_mark) {
  if (text.starts_with(decimal_mark == '.' ? ',' : '.') || text.starts_with('\'')) return 1;
  return leading_space(text);
}

/// Rewrites the number as C writes it, and reads that.
std::optional<double> local_number(std::string_view cell, char decimal_mark) {
  std::string plain;
  constexpr std::string_view minus = "\u2212";
  if (cell.starts_with(minus) || cell.starts_with('-')) plain = "-";
  if (!plain.empty() || cell.starts_with('+')) {
    cell.remove_prefix(cell.starts_with(minus) ? minus.size() : 1);
  }
  const std::size_t first_group = leading_digits(cell);
  const bool may_be_grouped = first_group >= 1 && first_group <= 3 && cell[0] != '0';
  if (first_group == 0 && !cell.starts_with(decimal_mark)) return std::nullopt;
  plain += cell.substr(0, first_group);
  cell.remove_prefix(first_group);

  while (const std::size_t mark = leading_group_mark(cell, decimal_mark)) {
    if (!may_be_grouped || leading_digits(cell.substr(mark)) != 3) return std::nullopt;
    plain += cell.substr(mark, 3);
    cell.remove_prefix(mark + 3);
  }
  if (cell.starts_with(decimal_mark)) {
    plain += '.';
    cell.remove_prefix(1);
  }
  return parse_number(plain += cell);
}

/// Most cells are a few digits around the mark. Up to 15 of them are a whole number over a power of
/// ten, both exact, so that one division rounds correctly.
double short_number(std::string_view cell, char decimal_mark) {
  static constexpr std::array<double, 16> powers{1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  static constexpr std::array<double, 2> signs{1, -1};
  if (cell.empty() || cell.size() > 15) return no_number;
  const auto sign = static_cast<std::size_t>(cell[0] == '-');  // A branch could not be predicted.
  std::int64_t whole = 0;
  std::size_t i = sign;
  const auto take_digits = [&] {
    for (; i < cell.size() && is_digit(cell[i]); ++i) whole = 10 * whole + (cell[i] - '0');
  };
  take_digits();
  if (i == sign) return no_number;
  if (i < cell.size() && cell[i] == decimal_mark) ++i;
  const std::size_t decimals = cell.size() - i;
  take_digits();
  if (i < cell.size()) return no_number;
  return signs[sign] * static_cast<double>(whole) / powers[decimals];
}

/// macOS stores "é" as "e" and a combining accent. These are the Western and Central European ones.
struct Accent {
  std::string_view mark;
  std::string_view letters;
  std::string_view joined;  ///< Two bytes for each letter.
};

constexpr Accent accents[] = {{"\u0300", "AEIOUaeiou", "ÀÈÌÒÙàèìòù"},
                              {"\u0301", "ACEINOSUYZaceinosuyz", "ÁĆÉÍŃÓŚÚÝŹáćéíńóśúýź"},
                              {"\u0302", "AEIOUaeiou", "ÂÊÎÔÛâêîôû"},
                              {"\u0303", "ANOano", "ÃÑÕãñõ"},
                              {"\u0308", "AEIOUaeiouy", "ÄËÏÖÜäëïöüÿ"},
                              {"\u030A", "AUau", "ÅŮåů"},
                              {"\u030C", "CENRSZcenrsz", "ČĚŇŘŠŽčěňřšž"},
                              {"\u0327", "CScs", "ÇŞçş"}};

/// Joins an accent at the start of `rest` to the label's last letter, if there is one to join.
bool join_accent(std::string& label, std::string_view rest) {
  if (label.empty() || is_visible_ascii(rest[0])) return false;
  for (const Accent& accent : accents) {
    const std::size_t letter = accent.letters.find(label.back());
    if (!rest.starts_with(accent.mark) || letter == std::string_view::npos) continue;
    label.pop_back();
    label += accent.joined.substr(2 * letter, 2);
    return true;
  }
  return false;
}

}  // namespace

std::string_view trim_cell(std::string_view cell) {
  if (cell.empty() || (is_visible_ascii(cell.front()) && is_visible_ascii(cell.back())))
    return cell;
  while (const std::size_t length = leading_space(cell)) cell.remove_prefix(length);
  while (const std::size_t length = trailing_space(cell)) cell.remove_suffix(length);
  return cell;
}

bool is_missing_mark(std::string_view cell) {
  if (cell.empty()) return true;
  if (cell.size() > 4 || is_digit(cell[0])) return false;
  constexpr std::array<std::string_view, 6> marks{".", "na", "n/a", "#n/a", "nan", "null"};
  return std::find(marks.begin(), marks.end(), lower_case(cell)) != marks.end();
}

double number_or_nan(std::string_view cell, char decimal_mark) {
  if (const double value = short_number(cell, decimal_mark); !std::isnan(value)) return value;
  if (decimal_mark == '.') {
    double value = 0;
    const auto [end, error] = read_number(cell.data(), cell.data() + cell.size(), value);
    if (error == std::errc() && end == cell.data() + cell.size() && std::isfinite(value)) {
      return value;
    }
  }
  return local_number(cell, decimal_mark).value_or(no_number);
}

std::optional<double> cell_number(std::string_view cell, char decimal_mark) {
  const double value = number_or_nan(cell, decimal_mark);
  return std::isnan(value) ? std::nullopt : std::optional(value);
}

bool is_number(std::string_view cell) { return cell_number(cell, '.') || cell_number(cell, ','); }

std::string cell_label(std::string_view cell) {
  std::string label;
  for (cell = trim_cell(cell); !cell.empty();) {
    if (const std::size_t space = leading_space(cell)) {
      if (!label.ends_with(' ')) label += ' ';
      cell.remove_prefix(space);
    } else if (join_accent(label, cell)) {
      cell.remove_prefix(2);
    } else {
      label += cell[0];
      cell.remove_prefix(cell.starts_with("\"\"") ? 2 : 1);
    }
  }
  return label;
}

std::string natural_key(std::string_view label) {
  std::string key;
  while (!label.empty()) {
    std::size_t length = leading_digits(label);
    if (length == 0) {
      key += label[0];
      label.remove_prefix(1);
      continue;
    }
    for (; length > 1 && label[0] == '0'; --length) label.remove_prefix(1);
    // A longer number is a larger one, so its length goes first.
    key.append(length / 9, '9');
    key += static_cast<char>('0' + length % 9);
    key += label.substr(0, length);
    label.remove_prefix(length);
  }
  return lower_case(key);
}

}  // namespace geesim
