#include "outputs/tables/arrangement.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "outputs/format/markup.hpp"
#include "outputs/tables/labels.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

/// One estimator in one cell.
struct Entry {
  const CellResults* cell;
  std::size_t estimator;

  [[nodiscard]] const EstimatorOutline& outline() const { return cell->estimators[estimator]; }
};

/// The entries that stand side by side, by their position among the levels that run across.
using Line = std::map<std::size_t, Entry>;

/// A metric of one term. It has a column for each level that runs across.
struct Block {
  const Metric* metric;
  std::string term;
  MetricFormat format;
};

class Arranger {
 public:
  Arranger(const TableContent& content, const Arrangement& arrangement)
      : content_(content),
        options_(content.options),
        values_(content.values),
        arrangement_(arrangement),
        settings_(values_) {
    for (std::size_t f = 0; f < values_.factors.size(); ++f) {
      if (f != options_.factor_across) factors_.push_back(f);
    }
    gather_lines();
    gather_blocks();
  }

  [[nodiscard]] Grid grid() const {
    const std::vector<GridCell> headings = label_headings();
    Grid grid{.header = header(headings), .label_columns = headings.size()};
    const std::vector<std::string> terms =
        arrangement_.terms_down ? content_.terms : std::vector<std::string>{""};
    std::vector<const Line*> lines;
    for (const Line& line : lines_) {
      for (const std::string& term : terms) {
        grid.rows.push_back({labels_of(line, term)});
        lines.push_back(&line);
      }
    }
    group(grid);
    const std::vector<GridRow> labels = std::exchange(grid.rows, {});
    for (std::size_t i = 0; i < labels.size(); ++i) {
      add_rows(labels[i], *lines[i], terms[i % terms.size()], grid);
    }
    if (arrangement_.cells_as_headings) drop_factor_columns(grid);
    return grid;
  }

 private:
  [[nodiscard]] bool is_across() const {
    return options_.factor_across || options_.estimators_across;
  }
  [[nodiscard]] bool shows_correlation() const {
    return !options_.estimators_across && !content_.shared_correlation;
  }
  [[nodiscard]] bool shows_tuning() const {
    return !options_.estimators_across && settings_.tuning_varies;
  }

  void gather_lines() {
    std::map<std::vector<std::string>, std::size_t> line_of;
    std::vector<std::string> keys_across;
    for (const CellResults& cell : values_.cells) {
      for (const std::size_t e : paper_order(cell)) {
        std::vector<std::string> key = cell.outline.levels;
        key.push_back(cell.estimators[e].label);
        std::string across;
        if (is_across())
          across = std::exchange(key[options_.factor_across.value_or(key.size() - 1)], "");
        const std::size_t position = position_in(keys_across, across);
        if (position == across_.size()) {
          across_.push_back(options_.estimators_across ? settings_.name_of(cell, e) : across);
        }
        const std::size_t line = line_of.try_emplace(key, lines_.size()).first->second;
        if (line == lines_.size()) lines_.emplace_back();
        lines_[line].emplace(position, Entry{&cell, e});
      }
    }
  }

  void gather_blocks() {
    for (const Metric* metric : content_.metrics) {
      const MetricFormat format = format_of(values_, *metric, options_.decimals);
      if (!metric->per_term() || arrangement_.terms_down) {
        blocks_.push_back({metric, "", format});
        continue;
      }
      for (const std::string& term : content_.terms) {
        if (applies_to(*metric, content_.results, term)) blocks_.push_back({metric, term, format});
      }
    }
  }

  /// A name that the user gave keeps its letter case.
  [[nodiscard]] std::string heading_of(std::size_t factor) const {
    const std::string& name = values_.factors[factor];
    const auto is_given = [&](const auto& names) { return names.second == name; };
    const bool stays =
        !options_.in_words || std::ranges::any_of(options_.renaming.names(), is_given);
    return stays ? name : factor_heading(values_, factor);
  }

  [[nodiscard]] std::vector<GridCell> label_headings() const {
    const Renaming& renamed = options_.renaming;
    std::vector<GridCell> headings;
    for (const std::size_t f : factors_) headings.emplace_back(heading_of(f));
    const bool in_full = options_.in_words && !is_of_paper(values_);
    if (shows_correlation()) headings.emplace_back(renamed(in_full ? "Correlation" : "R"));
    if (shows_tuning()) headings.emplace_back(renamed("Tuning"));
    if (!options_.estimators_across) headings.emplace_back(renamed("Method"));
    if (arrangement_.terms_down) headings.emplace_back(renamed("Term"));
    return headings;
  }

  /// "Rejection of β1, by subjects".
  [[nodiscard]] GridCell heading_across(const Block& block) const {
    const std::string metric = options_.renaming.of_metric(*block.metric);
    const std::string factor =
        options_.factor_across ? ", by " + factor_words(values_, *options_.factor_across) : "";
    if (block.term.empty()) return {metric + factor, across_.size()};
    const GridCell term = term_label(values_, block.term);
    GridCell heading(metric + " of " + term.text + factor, across_.size());
    if (!term.latex.empty() && options_.latex.formulas.empty()) {
      heading.latex = escape_latex(metric) + " of " + term.latex + escape_latex(factor);
    }
    return heading;
  }

  /// A metric spans its terms or, term by term, the levels that run across.
  [[nodiscard]] std::vector<GridRow> header(const std::vector<GridCell>& labels) const {
    GridRow upper{std::vector<GridCell>(labels.size())};
    GridRow lower{labels};
    const auto has_term = [](const Block& block) { return !block.term.empty(); };
    const bool is_term_on_top = arrangement_.lone_term_on_top && content_.terms.size() == 1 &&
                                std::ranges::count_if(blocks_, has_term) > 1;
    std::string before;
    for (const Block& block : blocks_) {
      const std::string name = options_.renaming.of_metric(*block.metric);
      if (is_across()) {
        upper.cells.push_back(heading_across(block));
        lower.cells.insert(lower.cells.end(), across_.begin(), across_.end());
        continue;
      }
      if (is_term_on_top && !block.term.empty()) {
        lower.cells.emplace_back(name);
        if (&block != blocks_.data() && (&block - 1)->term == block.term) {
          ++upper.cells.back().span;
        } else {
          upper.cells.push_back(term_label(values_, block.term));
        }
        before.clear();
        continue;
      }
      lower.cells.push_back(block.term.empty() ? name : term_label(values_, block.term));
      if (block.metric->name == "ic" && before == "c") {
        upper.cells.back() = GridCell("No. of zeros", 2);
      } else if (block.metric->name == before) {
        ++upper.cells.back().span;
      } else {
        upper.cells.emplace_back(block.term.empty() ? "" : name);
      }
      before = block.metric->name;
    }
    const auto is_empty = [](const GridCell& cell) { return cell.text.empty(); };
    if (std::ranges::all_of(upper.cells, is_empty)) return {lower};
    return {upper, lower};
  }

  /// The setting of a line's estimator, or all of them if the factor that runs across varies it. A
  /// blank would read as a repeat of the row above, so the lack of one is a dash.
  [[nodiscard]] GridCell setting_of(const Line& line,
                                    std::string (*setting)(const EstimatorOutline&)) const {
    std::vector<std::string> texts;
    GridCell cell;
    for (const auto& [position, entry] : line) {
      const std::string name = setting(entry.outline());
      cell = options_.renaming.renames(name) ? options_.renaming(name) : correlation_label(name);
      position_in(texts, name.empty() ? "-" : cell.text);
    }
    return texts.size() > 1 || cell.text.empty() ? join(texts, ", ") : cell;
  }

  [[nodiscard]] std::vector<GridCell> labels_of(const Line& line, const std::string& term) const {
    const Entry& first = line.begin()->second;
    std::vector<GridCell> labels;
    for (const std::size_t f : factors_) labels.emplace_back(first.cell->outline.levels[f]);
    if (shows_correlation()) labels.push_back(setting_of(line, stated_correlation));
    if (shows_tuning()) labels.push_back(setting_of(line, stated_tuning));
    if (!options_.estimators_across)
      labels.emplace_back(method_label(*first.cell, first.estimator));
    if (arrangement_.terms_down) labels.push_back(term_label(values_, term));
    return labels;
  }

  /// A rule parts the cells or, where each has one row, the levels of all factors but the last.
  void group(Grid& grid) const {
    if (grid.label_columns == 0) return;
    const auto in_one_cell = [&](const GridRow& one, const GridRow& other) {
      return std::equal(one.cells.begin(), one.cells.begin() + std::ssize(factors_),
                        other.cells.begin(),
                        [](const GridCell& a, const GridCell& b) { return a.text == b.text; });
    };
    const bool by_cell = factors_.empty() || arrangement_.cells_as_headings ||
                         std::ranges::adjacent_find(grid.rows, in_one_cell) != grid.rows.end();
    const std::size_t grouping = by_cell ? factors_.size() : factors_.size() - 1;
    blank_repeats(grid.rows, std::max(grid.label_columns - 1, grouping), grouping);
  }

  void add_rows(GridRow row, const Line& line, const std::string& term, Grid& grid) const {
    if (arrangement_.cells_as_headings && (row.starts_group || grid.rows.empty())) {
      const std::size_t width = row.cells.size() + blocks_.size() * across_.size();
      const std::string name =
          cell_label(values_, *line.begin()->second.cell, options_.factor_across);
      grid.rows.push_back({.cells = {GridCell(name, width - factors_.size())},
                           .starts_group = std::exchange(row.starts_group, false),
                           .is_heading = true});
    }
    row.continues = arrangement_.terms_down && term != content_.terms.front();
    GridRow errors{.cells = std::vector<GridCell>(row.cells.size()), .continues = true};
    for (const auto& [metric, own_term, format] : blocks_) {
      for (std::size_t position = 0; position < across_.size(); ++position) {
        Summary summary;
        if (const auto at = line.find(position); at != line.end()) {
          const std::string& asked = metric->per_term() && own_term.empty() ? term : own_term;
          summary = find_summary(*at->second.cell, at->second.estimator, metric->name, asked);
        }
        const bool is_repeat = row.continues && !metric->per_term();
        const bool has_error = content_.shows_errors && !is_repeat && !std::isnan(summary.value);
        const std::string error = has_error ? "(" + format.error(summary.mcse) + ")" : "";
        row.cells.emplace_back(is_repeat ? "" : format.value(summary.value));
        if (has_error && !arrangement_.errors_below) row.cells.back().text += " " + error;
        errors.cells.emplace_back(error);
      }
    }
    grid.rows.push_back(std::move(row));
    if (arrangement_.errors_below) grid.rows.push_back(std::move(errors));
  }

  void drop_factor_columns(Grid& grid) const {
    for (std::vector<GridRow>* rows : {&grid.header, &grid.rows}) {
      for (GridRow& row : *rows) {
        if (!row.is_heading)
          row.cells.erase(row.cells.begin(), row.cells.begin() + std::ssize(factors_));
      }
    }
    grid.label_columns -= factors_.size();
  }

  const TableContent& content_;
  const TableOptions& options_;
  const Results& values_;
  Arrangement arrangement_;
  Settings settings_;
  std::vector<std::size_t> factors_;  ///< Those that run down the rows.
  std::vector<std::string> across_;   ///< The headings of what runs across, or one that is empty.
  std::vector<Line> lines_;
  std::vector<Block> blocks_;
};

}  // namespace

Grid arrange(const TableContent& content, const Arrangement& arrangement) {
  return Arranger(content, arrangement).grid();
}

}  // namespace geesim
