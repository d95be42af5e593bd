#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "outputs/tables/selection.hpp"
#include "outputs/tables/table.hpp"
#include "plots/drawing/chart.hpp"

namespace geesim {

enum class FigureKind {
  efficiency,
  published,
  power,
  lollipop,
  trend,
  nested_loop,
  zip,
  selection,
  solution
};

/// From "zip,lollipop". Throws an InputError that lists the names.
std::vector<FigureKind> parse_figure_kinds(std::string_view names);
std::span<const std::string> figure_kind_names();

struct FigureOptions {
  std::vector<FigureKind> kinds;  ///< If empty, all that suit the study.
  MetricList metrics;             ///< If empty, those that suit the study.
  std::string term;  ///< For per-term metrics and zip plots. If empty, the first that is not 0.
  /// For figures with a panel, or a page, for each cell. If empty, a sample from all over the
  /// study: at most `most_cell_panels`, or `most_cell_pages`.
  std::vector<CellRange> cells;
  std::size_t most_cell_panels = 12;
  std::size_t most_cell_pages = 3;
  bool titles = true;
};

struct Figures {
  std::vector<Chart> of_paper;  ///< Those that draw on all the studies with published values.
  std::vector<std::vector<Chart>> of_study;

  /// Moves them all into one list, in this order.
  std::vector<Chart> flatten() &&;
};

/// No two charts have the same name. Throws an InputError for a term or a cell that a study lacks.
Figures make_figures(std::span<const Results> studies, const FigureOptions& options = {});

/// Each study's name, with its tuning or a number added where several share it.
std::vector<std::string> distinct_names(std::span<const Results> studies);

}  // namespace geesim
