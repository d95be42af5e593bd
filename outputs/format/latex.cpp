#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include "outputs/format/grid.hpp"
#include "outputs/format/latex_layout.hpp"
#include "outputs/format/markup.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

constexpr double float_height = 535;  // An article's page holds 541 to 550 points.
constexpr TypeSize note_size{8, 9.5, 40.5};

std::string select(const TypeSize& size) {
  return fmt::format("\\fontsize{{{}}}{{{}}}\\selectfont", size.points, size.leading);
}

/// Escaped, and free to break anywhere within a word that is wider than the room.
std::string breakable(std::string_view text, double room) {
  std::vector<std::string> words = split(single_line(text), ' ');
  for (std::string& word : words) {
    std::vector<std::string> pieces;
    if (typeset_width(word) <= room + 1e-6) {
      pieces.push_back(escape_latex(word));
    } else {
      for (const Character& character : characters(word)) {
        pieces.push_back(escape_latex(character.bytes));
      }
    }
    word = join(pieces, "\\hspace{0pt}");
  }
  return join(words, " ");
}

/// The same, but with the formulas left as they are.
std::string breakable(std::string_view text, double room, std::span<const std::string> formulas) {
  for (const std::string& formula : formulas) {
    const std::size_t at = text.find(formula);
    if (at == text.npos) continue;
    return breakable(text.substr(0, at), room, formulas) + single_line(formula) +
           breakable(text.substr(at + formula.size()), room, formulas);
  }
  return breakable(text, room);
}

/// Text whose words are so wide that a justified line could run into the margin.
bool is_unwieldy(std::string_view text) {
  constexpr double longest_word = 10;
  return std::ranges::any_of(
      split(text, ' '), [](const std::string& word) { return typeset_width(word) > longest_word; });
}

/// Fills `table` environments with tabulars, and starts another where a page is full.
class LatexWriter {
 public:
  LatexWriter(const Grid& grid, const LatexOptions& options, int most_points)
      : grid_(grid), options_(options), layout_(latex_layout(grid, most_points)) {}

  std::string write() {
    const std::string notes = notes_text();
    const double notes_height =
        notes.empty()
            ? 0
            : note_size.leading * (1 + static_cast<double>(typeset_lines(notes, note_size.line)));
    open_float();
    for (const LatexPanel& panel : layout_.panels) {
      const bool is_last = &panel == &layout_.panels.back();
      add_panel(panel, is_last ? std::min(notes_height, float_height / 2) : 0);
    }
    if (!notes.empty()) {
      if (notes_height > room_) next_float();
      latex_ +=
          fmt::format("\\par\\smallskip\\parbox{{\\linewidth}}{{{}\\raggedright {}}}\n",
                      select(note_size), breakable(notes, note_size.line / 2, options_.formulas));
    }
    latex_ += "\\end{table}\n";
    const bool needs_macro = latex_.find("\\geesimtext") != std::string::npos;
    return needs_macro ? std::string(latex_text_macro) + '\n' + latex_ : latex_;
  }

  [[nodiscard]] LatexRoom room_taken() const { return {layout_.panels.size(), floats_}; }

 private:
  [[nodiscard]] std::string notes_text() const {
    std::vector<std::string> sentences = grid_.notes;
    for (const std::string& warning : grid_.warnings) sentences.push_back("Warning: " + warning);
    return join(sentences, " ");
  }

  /// A caption of many lines takes the type of the notes, and is not repeated.
  void add_caption(bool continued) {
    constexpr TypeSize largest{12, 14.5, 30};  // With room for "Table 10:".
    constexpr std::size_t most_lines = 5;
    const bool is_long = typeset_lines(grid_.title, largest.line) > most_lines;
    std::string title = grid_.title;
    if (continued) title = is_long ? "(continued)" : title + " (continued)";
    const bool shrinks = is_long && !continued;
    const TypeSize& size = shrinks ? note_size : largest;
    if (continued) latex_ += "\\addtocounter{table}{-1}\n";
    if (is_unwieldy(title)) latex_ += "\\setlength{\\emergencystretch}{\\linewidth}\n";
    latex_ += "\\caption{" + (shrinks ? select(size) + ' ' : "") +
              breakable(title, largest.line / 2, options_.formulas) + "}\n";
    room_ -= size.leading * (1 + static_cast<double>(typeset_lines(title, size.line)));
  }

  void open_float() {
    const bool continued = floats_++ > 0;
    latex_ += "\\begin{table}[htbp]\n\\centering\n";
    room_ = float_height;
    is_empty_ = true;
    if (!grid_.title.empty()) add_caption(continued);
    if (!continued && !options_.label.empty()) latex_ += "\\label{" + options_.label + "}\n";
    latex_ += fmt::format("\\smallskip{}\\setlength{{\\tabcolsep}}{{{}em}}\n", select(layout_.size),
                          layout_.size.padding);
  }

  void next_float() {
    latex_ += "\\end{table}\n\\clearpage\n";  // LaTeX holds only a few dozen floats at a time.
    open_float();
  }

  /// The leading rows that fit the room, in whole groups where possible.
  [[nodiscard]] std::size_t rows_within(const LatexPanel& panel, std::span<const GridRow> rows,
                                        double room) const {
    std::size_t most = 0;
    for (; most < rows.size(); ++most) {
      room -= panel.height(rows[most], layout_.size);
      if (room < 0) break;
    }
    for (std::size_t count = most; count > most / 3 && most < rows.size(); --count) {
      if (rows[count].starts_group) return count;
    }
    while (1 < most && most < rows.size() && (rows[most].continues || rows[most - 1].is_heading)) {
      --most;
    }
    return most;
  }

  /// Leaves room for `reserve` after its last row.
  void add_panel(const LatexPanel& panel, double reserve) {
    double head = 28;  // The rules, and the space above.
    for (const GridRow& row : panel.grid.header) head += panel.height(row, layout_.size);
    std::span<const GridRow> rest = panel.grid.rows;
    do {
      const auto all_fit = [&] {
        return rows_within(panel, rest, room_ - head - reserve) == rest.size();
      };
      if (!is_empty_ && !all_fit()) next_float();
      std::size_t count = rows_within(panel, rest, room_ - head);
      if (count == rest.size()) count = rows_within(panel, rest, room_ - head - reserve);
      count = std::min(std::max<std::size_t>(count, 1), rest.size());
      if (!is_empty_) latex_ += "\\par\\medskip\n";
      latex_ += tabular(panel, rest.first(count));
      room_ -= head;
      for (const GridRow& row : rest.first(count)) room_ -= panel.height(row, layout_.size);
      is_empty_ = false;
      rest = rest.subspan(count);
    } while (!rest.empty());
  }

  [[nodiscard]] std::string cell_text(const LatexPanel& panel, const PlacedCell& at,
                                      bool is_heading, bool names_group) const {
    const GridCell& cell = at.cell;
    const bool wraps = panel.wraps(at, layout_.size);
    const double room = panel.room(at, layout_.size);
    std::string content = cell.latex;
    if (content.empty()) content = breakable(cell.text, wraps ? room : HUGE_VAL, options_.formulas);
    const bool negative = content.size() > 1 && content[0] == '-' && std::isdigit(content[1]) != 0;
    if (negative) content.replace(0, 1, "$-$");
    if (cell.strong) content = "\\textbf{" + content + "}";
    if (names_group) content = "\\textit{" + content + "}";
    const bool is_centred = cell.span > 1 && !names_group;
    if (wraps) {
      const char* side = panel.grid.aligns_left(at.column) ? "raggedright" : "raggedleft";
      content =
          fmt::format("\\parbox[{}]{{{:.2f}em}}{{\\{}\\strut {}\\strut}}", is_heading ? 'b' : 't',
                      room + 0.005, is_centred ? "centering" : side, content);
    }
    // Left to itself, LaTeX gives all the room that a heading needs to the last of its columns.
    if (is_heading && cell.span == 1 && !cell.text.empty() && !panel.grid.aligns_left(at.column) &&
        panel.is_widened(at.column)) {
      return fmt::format("\\makebox[{:.2f}em][r]{{{}}}", room, content);
    }
    if (cell.span == 1) return content;
    return fmt::format("\\multicolumn{{{}}}{{{}}}{{{}}}", cell.span, is_centred ? 'c' : 'l',
                       content);
  }

  [[nodiscard]] std::string row_text(const LatexPanel& panel, const GridRow& row,
                                     bool is_heading = false) const {
    std::vector<std::string> cells;
    std::string underlines;
    for (const PlacedCell& at : placed(row)) {
      cells.push_back(cell_text(panel, at, is_heading, row.is_heading));
      if (row.is_heading || at.cell.span == 1 || at.cell.text.empty()) continue;
      underlines += fmt::format(" \\{}{{{}-{}}}", options_.booktabs ? "cmidrule(lr)" : "cline",
                                at.column + 1, at.column + at.cell.span);
    }
    return join(cells, " & ") + " \\\\" + underlines + '\n';
  }

  [[nodiscard]] std::string rule(const char* place) const {
    return options_.booktabs ? fmt::format("\\{}rule\n", place) : "\\hline\n";
  }

  [[nodiscard]] std::string tabular(const LatexPanel& panel, std::span<const GridRow> rows) const {
    std::string latex = "\\begin{tabular}{";
    for (std::size_t column = 0; column < panel.widths.size(); ++column) {
      latex += panel.grid.aligns_left(column) ? 'l' : 'r';
    }
    latex += "}\n" + rule("top");
    for (const GridRow& row : panel.grid.header) latex += row_text(panel, row, true);
    for (const GridRow& row : rows) {
      if (&row == rows.data() ? !panel.grid.header.empty() : row.starts_group) latex += rule("mid");
      latex += row_text(panel, row);
    }
    return latex + rule("bottom") + "\\end{tabular}\n";
  }

  const Grid& grid_;
  const LatexOptions& options_;
  LatexLayout layout_;
  std::string latex_;
  std::size_t floats_ = 0;
  double room_ = 0;       ///< What is left of the float's page.
  bool is_empty_ = true;  ///< The float has no tabular yet.
};

/// In the usual type, unless a smaller one saves a page.
std::pair<std::string, LatexRoom> typeset(const Grid& grid, const LatexOptions& options) {
  LatexWriter usual(grid, options, 9);
  LatexWriter compact(grid, options, 8);
  std::string in_usual_type = usual.write();
  std::string in_compact_type = compact.write();
  if (compact.room_taken().pages < usual.room_taken().pages) {
    return {std::move(in_compact_type), compact.room_taken()};
  }
  return {std::move(in_usual_type), usual.room_taken()};
}

}  // namespace

std::string to_latex(const Grid& grid, const LatexOptions& options) {
  return typeset(grid, options).first;
}

LatexRoom latex_room(const Grid& grid, const LatexOptions& options) {
  return typeset(grid, options).second;
}

}  // namespace geesim
