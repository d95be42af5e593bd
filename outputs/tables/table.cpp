#include "outputs/tables/table.hpp"

#include <algorithm>

#include "outputs/tables/arrangement.hpp"
#include "outputs/tables/cautions.hpp"
#include "outputs/tables/labels.hpp"
#include "support/csv_writer.hpp"

namespace geesim {
namespace {

Grid grid_of(const TableContent& content, const Arrangement& arrangement) {
  const TableOptions& options = content.options;
  Grid grid = arrange(content, arrangement);
  grid.title = options.caption.empty() ? title_of(content.results) : options.caption;
  if (!partial_notice(content.results).empty()) grid.title += " (partial)";
  grid.notes = content.notes();
  if (options.warns) grid.warnings = statistical_cautions(content.results);
  return grid;
}

/// The arrangements that suit the content, from the mildest change to the most drastic.
std::vector<Arrangement> narrower_arrangements(const TableContent& content) {
  const TableOptions& options = content.options;
  const bool can_head =
      !options.estimators_across && content.values.factors.size() > (options.factor_across ? 1 : 0);
  const bool has_terms =
      content.terms.size() > 1 && std::ranges::any_of(content.metrics, &Metric::per_term);
  std::vector<Arrangement> all;
  for (const bool below : {false, true}) {
    for (const bool down : {false, true}) {
      for (const bool headings : {false, true}) {
        if ((below && !content.shows_errors) || (down && !has_terms) || (headings && !can_head))
          continue;
        all.push_back({.lone_term_on_top = true,
                       .cells_as_headings = headings,
                       .errors_below = below,
                       .terms_down = down});
      }
    }
  }
  return all;
}

/// A table that would split by its columns is rearranged if that keeps it whole, on as few pages
/// as can be.
Grid latex_grid(const TableContent& content) {
  Grid best = grid_of(content, {.lone_term_on_top = true});
  if (latex_room(best, content.options.latex).panels <= 1) return best;
  std::optional<std::size_t> fewest_pages;
  for (const Arrangement& arrangement : narrower_arrangements(content)) {
    Grid grid = grid_of(content, arrangement);
    const auto [panels, pages] = latex_room(grid, content.options.latex);
    if (panels > 1 || (fewest_pages && *fewest_pages <= pages)) continue;
    best = std::move(grid);
    fewest_pages = pages;
  }
  return best;
}

std::string results_csv(const Results& results, const TableOptions& options) {
  const auto is_wanted = [&](const Summary& summary) {
    const MetricList& metrics = options.metrics;
    const std::vector<std::string>& terms = options.terms;
    return (metrics.empty() || std::ranges::count(metrics, summary.metric, &Metric::name) > 0) &&
           (terms.empty() || summary.term.empty() || std::ranges::count(terms, summary.term) > 0);
  };
  std::vector<std::string> header = summary_columns(results);
  for (std::string& name : header) name = csv_text(name);
  std::string csv = csv_line(header);
  for (const CellResults& cell : results.cells) {
    for (const Summary& summary : cell.summaries) {
      if (is_wanted(summary)) csv += csv_line(summary_cells(cell, summary));
    }
  }
  return csv;
}

}  // namespace

void blank_repeats(std::vector<GridRow>& rows, std::size_t columns, std::size_t grouping) {
  for (std::size_t i = rows.size(); i-- > 1;) {
    std::size_t same = 0;
    while (same < columns && rows[i].cells[same].text == rows[i - 1].cells[same].text) ++same;
    rows[i].starts_group = same < grouping;
    // A group may open a page, so it repeats its labels.
    if (!rows[i].starts_group) std::fill_n(rows[i].cells.begin(), same, GridCell());
  }
}

Grid results_grid(const Results& results, const TableOptions& options) {
  return grid_of({results, options}, {});
}

std::vector<std::string> summary_columns(const Results& results) {
  std::vector<std::string> names = results.factors;
  names.insert(names.end(), {"estimator", "method", "correlation", "tuning", "metric", "term",
                             "value", "mcse", "replicates"});
  return names;
}

std::vector<std::string> summary_cells(const CellResults& cell, const Summary& summary) {
  const EstimatorOutline& estimator = cell.estimators[summary.estimator];
  std::vector<std::string> cells = cell.outline.levels;
  cells.insert(cells.end(), {estimator.label, estimator.method, estimator.correlation,
                             estimator.tuning, summary.metric, summary.term});
  for (std::string& text : cells) text = csv_text(text);
  cells.insert(cells.end(), {csv_number(summary.value), csv_number(summary.mcse),
                             std::to_string(summary.replicates)});
  return cells;
}

std::string format_table(const Results& results, TableFormat format, const TableOptions& options) {
  if (format == TableFormat::csv) {
    if (options.against.empty()) return results_csv(results, options);
    const MetricList metrics =
        options.metrics.empty() ? parse_metrics("all", {&results, 1}) : options.metrics;
    return results_csv(differences_from(options.against, metrics, results), options);
  }
  const TableContent content(results, options);
  const Grid grid = format == TableFormat::latex
                        ? latex_grid(content)
                        : grid_of(content, {.lone_term_on_top = format == TableFormat::text});
  return render({&grid, 1}, format, options.latex);
}

}  // namespace geesim
