#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "outputs/format/grid.hpp"
#include "outputs/results.hpp"

namespace geesim {

using MetricList = std::vector<const Metric*>;

/// From "cf,mmspe" or "all". Throws an InputError that lists the names.
MetricList parse_metrics(std::string_view names);

struct TableOptions {
  MetricList metrics;     ///< If empty: the paper's columns, or in CSV every metric.
  std::size_t terms = 3;  ///< How many coefficients a per-term metric shows. CSV has them all.
  bool mcse = false;      ///< Puts each value's Monte Carlo error after it. CSV always has it.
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
