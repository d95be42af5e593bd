#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "outputs/format/grid.hpp"
#include "outputs/results.hpp"

namespace geesim {

using MetricList = std::vector<const Metric*>;

/// From "cf,mmspe" or "all", which leaves out those on request. Throws an InputError that lists the
/// names.
MetricList parse_metrics(std::string_view names);

/// Computes those of the metrics that a result has only on request.
void add_requested(const MetricList& metrics, Results& results);

struct TableOptions {
  MetricList metrics;  ///< If empty: those that suit the study, or in CSV every metric.
  /// The terms that a per-term metric shows. If empty: the first of those measured, which are
  /// `term_count`, or else three or all that are reported. CSV has them all.
  std::vector<std::string> terms;
  std::optional<std::size_t> term_count;
  bool mcse = false;      ///< Puts each value's Monte Carlo error after it. CSV always has it.
  bool in_words = false;  ///< Heads the factors with words, not with their keys.
  bool warns = true;
  std::string caption;  ///< In place of the study's title.
  LatexOptions latex;
};

/// A row for each cell and estimator, laid out as in the paper.
Grid results_grid(const Results& results, const TableOptions& options = {});

/// The headings of a tidy table of summaries, as plain text.
std::vector<std::string> summary_columns(const Results& results);

/// A summary's CSV cells under those headings.
std::vector<std::string> summary_cells(const CellResults& cell, const Summary& summary);

/// What `geesim table` prints. Every format but CSV says so if the run is partial.
std::string format_table(const Results& results, TableFormat format = TableFormat::text,
                         const TableOptions& options = {});

/// Blanks the first `columns` cells of each row as far as they repeat the row above, and starts a
/// group where one of the first `grouping` changes.
void blank_repeats(std::vector<GridRow>& rows, std::size_t columns, std::size_t grouping);

}  // namespace geesim
