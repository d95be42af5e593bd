#include "outputs/tables/table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "geesim/error.hpp"
#include "outputs/tables/labels.hpp"
#include "support/csv_writer.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

struct Column {
  const Metric* metric;
  std::string term;
  MetricFormat format;
};

std::vector<Column> columns_of(const Results& results, const TableOptions& options) {
  MetricList shown = options.metrics;
  if (shown.empty()) {
    shown =
        parse_metrics(failed_fits(results) > 0 ? "ci,mmspe,c,ic,cf,failed" : "ci,mmspe,c,ic,cf");
  }
  std::vector<std::string> terms = true_terms(results);
  terms.resize(std::min(terms.size(), options.terms));
  std::vector<Column> columns;
  for (const Metric* metric : shown) {
    const MetricFormat format = format_of(results, *metric);
    if (!metric->per_term()) columns.push_back({metric, "", format});
    for (const std::string& term : metric->per_term() ? terms : std::vector<std::string>{}) {
      columns.push_back({metric, term, format});
    }
  }
  return columns;
}

std::vector<GridRow> header_of(const std::vector<std::string>& labels,
                               std::span<const Column> columns) {
  GridRow upper{std::vector<GridCell>(labels.size())};
  GridRow lower{{labels.begin(), labels.end()}};
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const Column& column = columns[i];
    lower.cells.emplace_back(column.metric->label);
    const bool zeros = column.metric->name == "ic" && i > 0 && columns[i - 1].metric->name == "c";
    if (zeros) {
      upper.cells.back() = GridCell("No. of zeros", 2);
    } else {
      upper.cells.push_back(coefficient_label(column.term));
    }
  }
  const auto empty = [](const GridCell& cell) { return cell.text.empty(); };
  if (std::all_of(upper.cells.begin(), upper.cells.end(), empty)) return {lower};
  return {upper, lower};
}

std::string replicates_note(const Results& results) {
  std::size_t least = std::numeric_limits<std::size_t>::max();
  std::size_t most = 0;
  for (const CellResults& cell : results.cells) {
    for (std::size_t e = 0; e < cell.estimators.size(); ++e) {
      const std::size_t replicates = find_summary(cell, e, "failed").replicates;
      least = std::min(least, replicates);
      most = std::max(most, replicates);
    }
  }
  return (least < most ? std::to_string(least) + " to " : "") + counted(most, "replicate") + ".";
}

std::vector<std::string> notes_of(const Results& results, const TableOptions& options,
                                  std::span<const Column> columns) {
  std::vector<std::string> notes;
  if (std::string partial = partial_notice(results); !partial.empty()) notes.push_back(partial);
  std::vector<std::string> legend{replicates_note(results)};
  if (options.mcse) legend.emplace_back("Monte Carlo standard errors are in parentheses.");
  bool per_term = false;
  for (const Column& column : columns) {
    position_in(legend, column.metric->label + ": " + column.metric->meaning + ".");
    per_term = per_term || column.metric->per_term();
  }
  if (const std::size_t terms = true_terms(results).size(); per_term && terms > options.terms) {
    legend.push_back(
        fmt::format("The first {} of {} non-zero coefficients are shown.", options.terms, terms));
  }
  notes.push_back(join(legend, " "));
  if (const std::size_t failures = failed_fits(results); failures > 0) {
    notes.push_back(counted(failures, "fit") +
                    " failed. CF counts a failed fit as a miss; the other metrics rest on the "
                    "converged fits.");
  }
  return notes;
}

std::string results_csv(const Results& results, const MetricList& wanted) {
  std::vector<std::string> header = summary_columns(results);
  for (std::string& name : header) name = csv_text(name);
  std::string csv = csv_line(header);
  for (const CellResults& cell : results.cells) {
    for (const Summary& summary : cell.summaries) {
      const Metric* metric = &find_metric(summary.metric);
      if (!wanted.empty() && std::count(wanted.begin(), wanted.end(), metric) == 0) continue;
      csv += csv_line(summary_cells(cell, summary));
    }
  }
  return csv;
}

}  // namespace

MetricList parse_metrics(std::string_view names) {
  MetricList list;
  const bool all = lower_case(trim(names)) == "all";
  for (const std::string& name : all ? metric_names() : split(names, ',')) {
    const Metric* metric = &find_metric(name);
    if (std::count(list.begin(), list.end(), metric) == 0) list.push_back(metric);
  }
  if (list.empty()) throw InputError("name at least one metric, or 'all'");
  return list;
}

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
  const bool shows_tuning = Settings(results).tuning_varies;
  std::vector<std::string> labels = results.factors;
  labels.emplace_back("R");
  if (shows_tuning) labels.emplace_back("Tuning");
  labels.emplace_back("Method");

  const std::vector<Column> columns = columns_of(results, options);
  Grid grid{.title = title_of(results),
            .header = header_of(labels, columns),
            .notes = notes_of(results, options, columns),
            .label_columns = labels.size()};
  if (!partial_notice(results).empty()) grid.title += " (partial)";
  std::size_t most_estimators = 0;
  for (const CellResults& cell : results.cells) {
    most_estimators = std::max(most_estimators, cell.estimators.size());
    for (const std::size_t e : paper_order(cell)) {
      GridRow row{{cell.outline.levels.begin(), cell.outline.levels.end()}};
      row.cells.push_back(correlation_label(cell.estimators[e].correlation));
      if (shows_tuning) row.cells.emplace_back(cell.estimators[e].tuning);
      row.cells.emplace_back(method_label(cell, e));
      for (const auto& [metric, term, format] : columns) {
        const Summary summary = find_summary(cell, e, metric->name, term);
        std::string text = format.value(summary.value);
        if (options.mcse && !std::isnan(summary.value)) {
          text += " (" + format.error(summary.mcse) + ")";
        }
        row.cells.emplace_back(std::move(text));
      }
      grid.rows.push_back(std::move(row));
    }
  }
  const std::size_t factors = results.factors.size();
  const std::size_t grouping = most_estimators > 1 || factors == 0 ? factors : factors - 1;
  blank_repeats(grid.rows, labels.size() - 1, grouping);
  return grid;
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
  if (format == TableFormat::csv) return results_csv(results, options.metrics);
  const Grid grid = results_grid(results, options);
  return render({&grid, 1}, format);
}

}  // namespace geesim
