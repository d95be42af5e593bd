#include "outputs/tables/table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <iterator>
#include <limits>

#include "geesim/error.hpp"
#include "metrics/on_request.hpp"
#include "outputs/tables/cautions.hpp"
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

/// The paper's CI is no coverage, so only its own studies show it unasked.
MetricList default_metrics(const Results& results) {
  std::string names = results.published ? "ci" : "coverage";
  if (!reported_terms(results).empty()) names += ",rejection";
  names += ",mmspe";
  if (!results.cells.empty() && !results.cells[0].outline.references.empty()) {
    names += ",relative_efficiency";
  }
  return parse_metrics(names + (failed_fits(results) > 0 ? ",c,ic,cf,failed" : ",c,ic,cf"));
}

std::vector<std::string> terms_shown(const Results& results, const TableOptions& options) {
  if (!options.terms.empty()) return options.terms;
  const std::size_t usual = std::max<std::size_t>(3, reported_terms(results).size());
  std::vector<std::string> terms = measured_terms(results);
  terms.resize(std::min(terms.size(), options.term_count.value_or(usual)));
  const std::vector<std::string>& model = results.cells.back().outline.terms;
  std::ranges::stable_sort(terms, {},
                           [&](const std::string& term) { return std::ranges::find(model, term); });
  return terms;
}

std::vector<Column> columns_of(const Results& results, const TableOptions& options) {
  const std::vector<std::string> terms = terms_shown(results, options);
  std::vector<Column> columns;
  for (const Metric* metric :
       options.metrics.empty() ? default_metrics(results) : options.metrics) {
    const MetricFormat format = format_of(results, *metric);
    for (const std::string& term : metric->per_term() ? terms : std::vector<std::string>{""}) {
      columns.push_back({metric, term, format});
    }
  }
  return columns;
}

/// In words, a working correlation that all estimators share is told below the table.
std::optional<std::string> shared_correlation(const Results& results, const TableOptions& options) {
  const std::string& first = results.cells.front().estimators.front().correlation;
  for (const CellResults& cell : results.cells) {
    for (const EstimatorOutline& estimator : cell.estimators) {
      if (!options.in_words || estimator.correlation != first) return std::nullopt;
    }
  }
  return first;
}

std::vector<std::string> label_headings(const Results& results, const TableOptions& options) {
  const bool in_words = options.in_words;
  std::vector<std::string> headings = results.factors;
  for (std::size_t f = 0; in_words && f < headings.size(); ++f) {
    headings[f] = factor_words(results, f);
    // A name of one letter is a symbol, such as n.
    char& first = headings[f].front();
    if (headings[f].size() > 2)
      first = static_cast<char>(std::toupper(static_cast<unsigned char>(first)));
  }
  if (!shared_correlation(results, options))
    headings.emplace_back(in_words && !results.published ? "Correlation" : "R");
  if (Settings(results).tuning_varies) headings.emplace_back("Tuning");
  headings.emplace_back("Method");
  return headings;
}

/// A per-term metric spans its terms.
std::vector<GridRow> header_of(const std::vector<std::string>& labels,
                               std::span<const Column> columns) {
  GridRow upper{std::vector<GridCell>(labels.size())};
  GridRow lower{{labels.begin(), labels.end()}};
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const Metric& metric = *columns[i].metric;
    const std::string before = i > 0 ? columns[i - 1].metric->name : "";
    lower.cells.push_back(metric.per_term() ? coefficient_label(columns[i].term) : metric.label);
    if (metric.name == "ic" && before == "c") {
      upper.cells.back() = GridCell("No. of zeros", 2);
    } else if (metric.name == before) {
      ++upper.cells.back().span;
    } else {
      upper.cells.emplace_back(metric.per_term() ? metric.label : "");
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
  if (const std::string shared = shared_correlation(results, options).value_or("");
      !shared.empty()) {
    legend.push_back("Working correlation: " + shared + ".");
  }
  if (options.mcse) legend.emplace_back("Monte Carlo standard errors are in parentheses.");
  std::vector<std::string> terms;
  for (const auto& [metric, term, format] : columns) {
    position_in(legend, metric->label + ": " + meaning_of(*metric, results) + ".");
    if (metric->per_term()) position_in(terms, term);
  }
  const std::size_t measured = measured_terms(results).size();
  if (options.terms.empty() && !terms.empty() && terms.size() < measured) {
    legend.push_back(fmt::format("{} of the {} measured coefficients {} shown.", terms.size(),
                                 measured, terms.size() == 1 ? "is" : "are"));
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
      if (!wanted.empty() && std::ranges::count(wanted, summary.metric, &Metric::name) == 0)
        continue;
      csv += csv_line(summary_cells(cell, summary));
    }
  }
  return csv;
}

}  // namespace

MetricList parse_metrics(std::string_view names) {
  MetricList known;
  std::vector<std::string> known_names;
  for (const std::span<const Metric> part : {metrics(), metrics_on_request()}) {
    for (const Metric& metric : part) {
      known.push_back(&metric);
      known_names.push_back(metric.name);
    }
  }
  MetricList list;
  for (const std::string& given : split(names, ',')) {
    for (const std::string& name : same_name(given, "all") ? metric_names() : std::vector{given}) {
      const Metric* metric = known[choose(name, known_names)];
      if (std::ranges::count(list, metric) == 0) list.push_back(metric);
    }
  }
  if (list.empty()) throw InputError("name at least one metric, or 'all'");
  return list;
}

void add_requested(const MetricList& metrics, Results& results) {
  for (const Metric* metric : metrics) {
    if (metric->as<OnRequest>() == nullptr) continue;
    for (CellResults& cell : results.cells) {
      std::ranges::move(summarise_on_request(*metric, cell.outline, cell.estimators, cell.records),
                        std::back_inserter(cell.summaries));
      std::ranges::stable_sort(cell.summaries, {}, &Summary::estimator);
    }
  }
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
  const bool shows_correlation = !shared_correlation(results, options);
  const bool shows_tuning = Settings(results).tuning_varies;
  const std::vector<std::string> labels = label_headings(results, options);
  const std::vector<Column> columns = columns_of(results, options);
  Grid grid{.title = options.caption.empty() ? title_of(results) : options.caption,
            .header = header_of(labels, columns),
            .notes = notes_of(results, options, columns),
            .label_columns = labels.size()};
  if (!partial_notice(results).empty()) grid.title += " (partial)";
  if (options.warns) grid.warnings = statistical_cautions(results);
  std::size_t most_estimators = 0;
  for (const CellResults& cell : results.cells) {
    most_estimators = std::max(most_estimators, cell.estimators.size());
    for (const std::size_t e : paper_order(cell)) {
      GridRow row{{cell.outline.levels.begin(), cell.outline.levels.end()}};
      if (shows_correlation) row.cells.push_back(correlation_label(cell.estimators[e].correlation));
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
  return render({&grid, 1}, format, options.latex);
}

}  // namespace geesim
