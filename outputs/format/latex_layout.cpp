#include "outputs/format/latex_layout.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <numeric>
#include <span>

#include "outputs/format/markup.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

constexpr TypeSize type_sizes[] = {{9, 11, 37.2, 0.45}, {8, 9.5, 40.5, 0.35}, {7, 8.5, 43.2, 0.3}};

double glyph_width(const Character& character) {
  constexpr double code_point = 6.3;  // As in "[U+1F600]".
  if (character.code >= 0x80) {
    return escape_latex(character.bytes).starts_with("\\geesimtext") ? code_point : 1.03;
  }
  constexpr std::pair<std::string_view, double> classes[] = {
      {"il.,:;!'[]|", 0.28}, {"fj ", 0.34},        {"rst()I", 0.40}, {"cez", 0.45},
      {"ago/*{}$", 0.50},    {"0123456789", 0.50}, {"JS", 0.56},     {"BEFLPZ", 0.71},
      {"wCT", 0.73},         {"m%#", 0.84},        {"M", 0.92},      {"W", 1.03}};
  const auto c = static_cast<char>(character.code);
  for (const auto& [members, width] : classes) {
    if (members.find(c) != std::string_view::npos) return width;
  }
  return std::islower(c) != 0 ? 0.56 : 0.79;
}

double cell_width(const GridCell& cell) {
  return typeset_width(cell.text) * (cell.strong ? 1.2 : 1);
}

double width_with_padding(std::span<const double> widths, const TypeSize& size) {
  return std::accumulate(widths.begin(), widths.end(), 0.0) +
         2 * size.padding * static_cast<double>(widths.size());
}

enum class Wrapping { none, headings, labels };

/// The width of each column if that much of the grid wraps between its words.
std::vector<double> natural_widths(const Grid& grid, const TypeSize& size, Wrapping wrapping) {
  std::vector<double> widths;
  const auto make_room = [&](const GridRow& row, bool spanning, auto may_wrap) {
    for (const auto& [cell, column] : placed(row)) {
      widths.resize(std::max(widths.size(), column + cell.span));
      if ((cell.span > 1) != spanning) continue;
      double needed = may_wrap(column) ? 0 : cell_width(cell);
      for (const std::string& word : split(cell.text, ' ')) {
        needed = std::max(needed, typeset_width(word));
      }
      const std::span<double> own = std::span(widths).subspan(column, cell.span);
      const double lacking = needed + 2 * size.padding - width_with_padding(own, size);
      for (double& width : own) width += std::max(lacking, 0.0) / static_cast<double>(own.size());
    }
  };
  const auto heading_wraps = [&](std::size_t) { return wrapping != Wrapping::none; };
  const auto label_wraps = [&](std::size_t column) {
    return wrapping == Wrapping::labels && column < grid.label_columns;
  };
  for (const bool spanning : {false, true}) {
    for (const GridRow& row : grid.header) make_room(row, spanning, heading_wraps);
    for (const GridRow& row : grid.rows) {
      row.is_heading ? make_room(row, spanning, heading_wraps)
                     : make_room(row, spanning, label_wraps);
    }
  }
  return widths;
}

/// Narrows the widest columns until all fit the room, but none below its floor, if it has one.
void squeeze(std::span<double> widths, double room, const TypeSize& size,
             std::span<const double> floors = {}) {
  constexpr double narrowest = 1.1;
  double most = size.line;
  while (most > narrowest && width_with_padding(widths, size) > room) {
    most -= 0.1;
    for (std::size_t k = 0; k < widths.size(); ++k) {
      widths[k] = std::min(widths[k], k < floors.size() ? std::max(most, floors[k]) : most);
    }
  }
}

/// The label columns, and those from `first` to before `last`.
LatexPanel panel_of(const Grid& grid, const std::vector<double>& widths, std::size_t first,
                    std::size_t last) {
  const auto is_kept = [&](std::size_t column) {
    return column < grid.label_columns || (first <= column && column < last);
  };
  const auto cut = [&](const GridRow& row) {
    GridRow part = row;
    part.cells.clear();
    for (const auto& [cell, column] : placed(row)) {
      std::size_t span = 0;
      for (std::size_t k = column; k < column + cell.span; ++k) span += is_kept(k) ? 1 : 0;
      if (span > 0) part.cells.emplace_back(cell).span = span;
    }
    return part;
  };
  LatexPanel panel{.grid = {.label_columns = grid.label_columns}};
  for (const GridRow& row : grid.header) {
    const GridRow part = cut(row);
    const auto is_blank = [](const GridCell& cell) { return cell.text.empty(); };
    if (!std::ranges::all_of(part.cells, is_blank)) panel.grid.header.push_back(part);
  }
  for (const GridRow& row : grid.rows) panel.grid.rows.push_back(cut(row));
  for (std::size_t column = 0; column < widths.size(); ++column) {
    if (!is_kept(column)) continue;
    if (grid.aligns_left(column)) panel.grid.text_columns.push_back(panel.widths.size());
    panel.widths.push_back(widths[column]);
  }
  return panel;
}

/// Where the panel that starts at a column ends: between two headings, if that is possible.
std::size_t end_of_panel(const Grid& grid, std::span<const double> widths, std::size_t first,
                         double room, const TypeSize& size) {
  std::size_t last = first + 1;
  while (last < widths.size() &&
         width_with_padding(widths.subspan(first, last + 1 - first), size) <= room) {
    ++last;
  }
  if (grid.header.empty()) return last;
  for (const auto& [cell, column] : placed(grid.header.front())) {
    if (first < column && column < last && last < column + cell.span) return column;
  }
  return last;
}

}  // namespace

double typeset_width(std::string_view text) {
  const std::string line = single_line(text);
  double width = 0;
  for (const Character& character : characters(line)) width += glyph_width(character);
  return width;
}

std::size_t typeset_lines(std::string_view text, double width) {
  constexpr double space = 0.34;
  double lines = 1;
  double used = 0;
  for (const std::string& word : split(text, ' ')) {
    const double length = typeset_width(word);
    if (used > 0 && used + length > width) {
      ++lines;
      used = 0;
    }
    used += length + space;
    if (length <= width) continue;
    const double letters = static_cast<double>(characters(word).size());
    lines += std::ceil(letters / std::max(std::floor(letters * width / length), 1.0)) - 1;
  }
  return static_cast<std::size_t>(lines);
}

double LatexPanel::room(const PlacedCell& at, const TypeSize& size) const {
  return width_with_padding(std::span(widths).subspan(at.column, at.cell.span), size) -
         2 * size.padding;
}

bool LatexPanel::wraps(const PlacedCell& at, const TypeSize& size) const {
  return cell_width(at.cell) > room(at, size) + 1e-6;
}

bool LatexPanel::is_widened(std::size_t column) const {
  for (const std::vector<GridRow>* rows : {&grid.header, &grid.rows}) {
    for (const GridRow& row : *rows) {
      for (const auto& [cell, at] : placed(row)) {
        if (at == column && cell.span == 1 && cell_width(cell) > widths[column] - 0.5) return false;
      }
    }
  }
  return true;
}

double LatexPanel::height(const GridRow& row, const TypeSize& size) const {
  constexpr double rule = 5.5;  // With the space that booktabs gives it.
  std::size_t lines = 1;
  for (const PlacedCell& at : placed(row)) {
    if (wraps(at, size)) lines = std::max(lines, typeset_lines(at.cell.text, room(at, size)));
  }
  return static_cast<double>(lines) * size.leading + (row.starts_group ? rule : 0);
}

LatexLayout latex_layout(const Grid& grid, int most_points) {
  for (const TypeSize& size : type_sizes) {
    if (size.points > most_points) continue;
    for (const Wrapping wrapping : {Wrapping::none, Wrapping::headings}) {
      const std::vector<double> widths = natural_widths(grid, size, wrapping);
      if (widths.empty()) return {size};
      if (width_with_padding(widths, size) > size.line) continue;
      return {size, {panel_of(grid, widths, 0, widths.size())}};
    }
  }
  // The labels wrap if that lets the values fit, or else as far as leaves the values a fair part
  // of the line. Their words break only if the values would have next to nothing.
  constexpr double usual_share = 0.6;
  constexpr double greatest_share = 0.72;
  const TypeSize& size = type_sizes[1];
  std::vector<double> widths = natural_widths(grid, size, Wrapping::headings);
  const std::vector<double> words = natural_widths(grid, size, Wrapping::labels);
  const std::span<double> labels =
      std::span(widths).first(std::min(grid.label_columns, widths.size()));
  const double spare =
      size.line - width_with_padding(std::span(widths).subspan(labels.size()), size);
  const bool can_fit = width_with_padding(std::span(words).first(labels.size()), size) <= spare;
  squeeze(labels, can_fit ? spare : std::max(spare, usual_share * size.line), size, words);
  squeeze(labels, std::max(spare, greatest_share * size.line), size);
  const double room = size.line - width_with_padding(labels, size);
  for (std::size_t k = labels.size(); k < widths.size(); ++k) squeeze({&widths[k], 1}, room, size);

  LatexLayout layout{size};
  std::size_t first = labels.size();
  do {
    const std::size_t last = end_of_panel(grid, widths, first, room, size);
    layout.panels.push_back(panel_of(grid, widths, first, last));
    first = last;
  } while (first < widths.size());
  return layout;
}

}  // namespace geesim
