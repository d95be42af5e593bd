#include "support/csv_writer.hpp"

#include <fmt/core.h>

#include <cmath>

#include "support/text.hpp"

namespace geesim {
namespace {

bool looks_like_formula(std::string_view text) {
  text = trim(text);
  return text.find_first_of("=+-@") == 0 && !parse_number(text);
}

}  // namespace

std::string csv_text(std::string_view text) {
  std::string cell = looks_like_formula(text) ? "'" : "";
  for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
  // Semicolons and tabs separate cells in some spreadsheets' locales.
  const bool needs_quotes = cell.find_first_of(",;\t\"\r\n") != std::string::npos;
  return needs_quotes || trim(cell) != cell ? '"' + cell + '"' : cell;
}

std::string csv_number(double value) { return std::isnan(value) ? "" : fmt::format("{}", value); }

std::string csv_line(std::span<const std::string> cells) { return join(cells, ",") + '\n'; }

}  // namespace geesim
