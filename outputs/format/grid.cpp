#include "outputs/format/grid.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "outputs/format/markup.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

constexpr std::size_t gap = 2;  // Between the columns of a text table.

std::size_t spanned_width(std::span<const std::size_t> widths) {
  return std::accumulate(widths.begin(), widths.end(), std::size_t{0}) +
         (widths.empty() ? 0 : gap * (widths.size() - 1));
}

/// The least widths that hold every cell. Spanning cells come last, and widen their columns evenly.
std::vector<std::size_t> column_widths(const Grid& grid) {
  std::vector<std::size_t> widths;
  const auto make_room = [&widths](const GridRow& row, bool spanning) {
    for (const auto& [cell, column] : placed(row)) {
      widths.resize(std::max(widths.size(), column + cell.span));
      if ((cell.span > 1) != spanning) continue;
      const std::span<std::size_t> own = std::span(widths).subspan(column, cell.span);
      const std::size_t needed = display_width(cell.text);
      for (std::size_t used = spanned_width(own); used < needed; ++used) ++own[used % own.size()];
    }
  };
  for (const bool spanning : {false, true}) {
    for (const GridRow& row : grid.header) make_room(row, spanning);
    for (const GridRow& row : grid.rows) make_room(row, spanning);
  }
  return widths;
}

std::string text_row(const Grid& grid, const GridRow& row, std::span<const std::size_t> widths) {
  std::string line;
  for (const auto& [cell, column] : placed(row)) {
    const std::size_t spare =
        spanned_width(widths.subspan(column, cell.span)) - display_width(cell.text);
    std::size_t before = grid.aligns_left(column) ? 0 : spare;
    if (cell.span > 1) before = spare / 2;
    line += std::string(before, ' ') + single_line(cell.text);
    line += std::string(spare - before + gap, ' ');
  }
  line.erase(line.find_last_not_of(' ') + 1);
  return line + '\n';
}

std::string markdown_row(const GridRow& row, std::size_t columns) {
  std::vector<std::string> cells(columns);
  for (const auto& [cell, column] : placed(row)) {
    const std::string text = escape_markdown(cell.text);
    cells[column] = cell.strong && !text.empty() ? "**" + text + "**" : text;
  }
  return "| " + join(cells, " | ") + " |\n";
}

/// Markdown has one header row and no spans, so each column gets all the headings above it.
GridRow flat_header(const Grid& grid, std::size_t columns) {
  GridRow flat{std::vector<GridCell>(columns)};
  for (const GridRow& row : grid.header) {
    for (const auto& [cell, column] : placed(row)) {
      for (GridCell& below : std::span(flat.cells).subspan(column, cell.span)) {
        below.text += (below.text.empty() || cell.text.empty() ? "" : " ") + cell.text;
      }
    }
  }
  return flat;
}

std::string html_row(const Grid& grid, const GridRow& row, const std::string& tag) {
  std::string html = row.starts_group ? "<tr class=\"group\">" : "<tr>";
  for (const auto& [cell, column] : placed(row)) {
    html += "<" + tag;
    if (cell.span > 1) html += fmt::format(" colspan=\"{}\"", cell.span);
    if (cell.span == 1 && grid.aligns_left(column)) html += " class=\"label\"";
    const std::string text = escape_html(single_line(cell.text));
    html += fmt::format(">{}</{}>", cell.strong ? "<strong>" + text + "</strong>" : text, tag);
  }
  return html + "</tr>\n";
}

}  // namespace

std::vector<PlacedCell> placed(const GridRow& row) {
  std::vector<PlacedCell> cells;
  std::size_t column = 0;
  for (const GridCell& cell : row.cells) {
    cells.push_back({cell, column});
    column += cell.span;
  }
  return cells;
}

bool Grid::aligns_left(std::size_t column) const {
  return column < label_columns || std::ranges::count(text_columns, column) > 0;
}

std::string to_text(const Grid& grid) {
  const std::vector<std::size_t> widths = column_widths(grid);
  const std::string rule = std::string(spanned_width(widths), '-') + '\n';
  const std::size_t line_width = std::clamp<std::size_t>(rule.size() - 1, 80, 100);
  std::string text;
  if (!grid.title.empty()) text += join(wrap(grid.title, line_width), "\n") + "\n\n";
  for (const GridRow& row : grid.header) text += text_row(grid, row, widths);
  for (const GridRow& row : grid.rows) {
    if (&row == grid.rows.data() ? !grid.header.empty() : row.starts_group) text += rule;
    text += text_row(grid, row, widths);
  }
  if (!grid.notes.empty() && !widths.empty()) text += '\n';
  for (const std::string& note : grid.notes) text += join(wrap(note, line_width), "\n") + '\n';
  for (const std::string& warning : grid.warnings) {
    text += '\n' + join(wrap("Warning: " + warning, line_width), "\n") + '\n';
  }
  return text;
}

std::string to_markdown(const Grid& grid) {
  const std::size_t columns = column_widths(grid).size();
  std::string markdown;
  if (!grid.title.empty()) markdown += "### " + escape_markdown(grid.title) + "\n\n";
  if (columns > 0) {
    markdown += markdown_row(flat_header(grid, columns), columns) + '|';
    for (std::size_t i = 0; i < columns; ++i) markdown += grid.aligns_left(i) ? " :-- |" : " --: |";
    markdown += '\n';
  }
  for (const GridRow& row : grid.rows) markdown += markdown_row(row, columns);
  for (const std::string& note : grid.notes) markdown += '\n' + escape_markdown(note) + '\n';
  for (const std::string& warning : grid.warnings) {
    markdown += "\n**Warning:** " + escape_markdown(warning) + '\n';
  }
  return markdown;
}

std::string to_html(const Grid& grid) {
  std::string html;
  if (!grid.title.empty()) {
    html += "<p class=\"caption\">" + escape_html(single_line(grid.title)) + "</p>\n";
  }
  html += "<div class=\"scroll\"><table>\n<thead>\n";
  for (const GridRow& row : grid.header) html += html_row(grid, row, "th");
  html += "</thead>\n<tbody>\n";
  for (const GridRow& row : grid.rows) html += html_row(grid, row, "td");
  html += "</tbody>\n</table></div>\n";
  for (const std::string& note : grid.notes) {
    html += "<p class=\"note\">" + escape_html(single_line(note)) + "</p>\n";
  }
  for (const std::string& warning : grid.warnings) {
    html += "<p class=\"warning\">" + escape_html(single_line(warning)) + "</p>\n";
  }
  return html;
}

TableFormat parse_table_format(const std::string& name) {
  const std::string names[] = {"text", "csv", "markdown", "latex"};
  return static_cast<TableFormat>(choose(name, names));
}

std::string render(std::span<const Grid> grids, TableFormat format, const LatexOptions& latex) {
  if (format == TableFormat::csv) throw std::invalid_argument("a grid has no CSV form");
  std::vector<std::string> tables;
  for (const Grid& grid : grids) {
    if (format == TableFormat::text) tables.push_back(to_text(grid));
    if (format == TableFormat::markdown) tables.push_back(to_markdown(grid));
    if (format != TableFormat::latex) continue;
    LatexOptions own = latex;
    if (!own.label.empty() && !tables.empty()) own.label += fmt::format("-{}", tables.size() + 1);
    tables.push_back(to_latex(grid, own));
  }
  return join(tables, "\n");
}

std::string fixed(double value, int decimals) {
  if (std::isnan(value)) return "-";
  if (std::abs(value) >= 1e7) return fmt::format("{:.2e}", value);
  std::string text = fmt::format("{:.{}f}", value, decimals);
  if (text.find_first_not_of("-0.") == std::string::npos && text.front() == '-') text.erase(0, 1);
  return text;
}

std::string significant(double value, int digits) {
  if (value == 0 || !std::isfinite(value)) return fixed(value, 0);
  if (std::abs(value) < 1e-5) return fmt::format("{:.{}e}", value, digits - 1);
  const int leading = static_cast<int>(std::floor(std::log10(std::abs(value))));
  return fixed(value, std::max(0, digits - 1 - leading));
}

}  // namespace geesim
