#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace geesim {

/// Plain text, which every format escapes.
struct GridCell {
  GridCell() = default;
  GridCell(const char* content) : text(content) {}
  GridCell(std::string content, std::size_t columns = 1)
      : text(std::move(content)), span(columns) {}

  std::string text;
  std::size_t span = 1;  ///< A cell over several columns is centred.
  std::string latex;     ///< If set, LaTeX gets this markup in place of the text.
  bool strong = false;   ///< Bold, where the format has it.
};

/// A row may end before the last column.
struct GridRow {
  std::vector<GridCell> cells;
  bool starts_group = false;  ///< It has a rule above it.
  bool is_heading = false;    ///< Its one cell spans the table, and names the rows below.
  bool continues = false;     ///< It belongs to the row above, and stays on its page.
};

/// A cell with the column at which it starts.
struct PlacedCell {
  const GridCell& cell;
  std::size_t column;
};

std::vector<PlacedCell> placed(const GridRow& row);

/// A table for people to read:
///
///     Grid grid{.title = "Coefficients", .header = {{{"Term", "Estimate"}}}};
///     grid.rows.push_back({{"x1", fixed(0.7, 3)}});
///     std::cout << to_text(grid);
struct Grid {
  std::string title;
  std::vector<GridRow> header;
  std::vector<GridRow> rows;
  std::vector<std::string> notes;  ///< Sentences below the table.
  std::size_t label_columns = 1;   ///< These come first and align left; the rest align right.
  std::vector<std::size_t> text_columns;  ///< Later columns, from 0, that align left too.
  std::vector<std::string> warnings;      ///< They come last, and stand out.

  [[nodiscard]] bool aligns_left(std::size_t column) const;
};

std::string to_text(const Grid& grid);
std::string to_markdown(const Grid& grid);
std::string to_html(const Grid& grid);

struct LatexOptions {
  std::string label;      ///< For \ref. Of several grids, the later ones get LABEL-2, LABEL-3, ...
  bool booktabs = false;  ///< Rules of the package booktabs. Otherwise no package is needed.
  /// Formulas such as "$\beta_1$" that the user asked to have set. Any other text stays text.
  std::vector<std::string> formulas;
};

/// A `table` environment that fits an article's page. Long labels wrap, a table that is still too
/// wide splits by its columns, and one that is too long goes on in further environments.
std::string to_latex(const Grid& grid, const LatexOptions& options = {});

/// What `to_latex` would need.
struct LatexRoom {
  std::size_t panels = 0;  ///< The parts into which the columns split.
  std::size_t pages = 0;
};

LatexRoom latex_room(const Grid& grid, const LatexOptions& options = {});

enum class TableFormat { text, csv, markdown, latex };

/// Throws an InputError that lists the formats.
TableFormat parse_table_format(const std::string& name);

/// The grids, with an empty line between them. CSV is for tidy data, and is no format of a grid.
std::string render(std::span<const Grid> grids, TableFormat format, const LatexOptions& latex = {});

/// With that many decimals, and no sign on a zero. A value that is not available is "-".
std::string fixed(double value, int decimals);

/// With at least that many significant digits, and an exponent only if it is very large or small.
std::string significant(double value, int digits);

}  // namespace geesim
