#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "outputs/format/grid.hpp"
#include "outputs/results.hpp"
#include "outputs/tables/metric_lists.hpp"
#include "outputs/tables/renaming.hpp"

namespace geesim {

struct TableOptions {
  MetricList metrics;  ///< If empty: those that suit the study, or in CSV every metric.
  /// The terms and tests that a per-term metric shows. If empty: the first `term_count` of those
  /// measured, or else those that the study asks about, or else three. CSV then has them all.
  std::vector<std::string> terms;
  std::optional<std::size_t> term_count;
  /// Labels of estimators. Each other estimator shows its paired difference from the likest one.
  std::vector<std::string> against;
  std::optional<std::size_t> factor_across;  ///< Its levels become columns.
  bool estimators_across = false;
  std::optional<int> decimals;
  Renaming renaming;
  bool mcse = false;      ///< Puts each value's Monte Carlo error after it. CSV always has it.
  bool in_words = false;  ///< Heads the factors with words, not with their keys.
  bool warns = true;
  std::string caption;  ///< In place of the study's title.
  LatexOptions latex;
};

/// By default a row for each cell and estimator, laid out as in the paper.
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
