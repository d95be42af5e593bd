#include "runs/study_overview.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "outputs/format/grid.hpp"
#include "outputs/format/markup.hpp"
#include "support/duration.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using Lines = std::vector<std::string>;

std::string paragraph(const std::string& text, const std::string& indent) {
  constexpr std::size_t width = 96;
  return indent + join(wrap(single_line(text), width - indent.size()), "\n  " + indent) + "\n";
}

/// One line for each method: "RTGEE: exchangeable/auto, ar1/auto".
Lines estimator_lines(const Cell& cell) {
  Lines displays;
  std::map<std::string, Lines> variants;
  for (const StudyEstimator& estimator : cell.estimators) {
    const std::string display =
        estimator.outline.display + (estimator.external ? ", external" : "");
    if (!variants.contains(display)) displays.push_back(display);
    variants[display].push_back(estimator.outline.correlation + "/" + estimator.outline.tuning);
  }
  for (std::string& display : displays) display += ": " + join(variants[display], ", ");
  return displays;
}

/// The lines that all cells have, and then under each cell those that are its own.
std::string common_then_own(const Study& study, Lines (*lines_of)(const Cell&)) {
  constexpr std::size_t most_cells = 30;
  const auto has = [](const Lines& lines, const std::string& line) {
    return std::find(lines.begin(), lines.end(), line) != lines.end();
  };
  Lines common = lines_of(study.cells[0]);
  for (const Cell& cell : study.cells) {
    const Lines lines = lines_of(cell);
    std::erase_if(common, [&](const std::string& line) { return !has(lines, line); });
  }
  std::string text;
  for (const std::string& line : common) text += paragraph(line, "  ");
  std::size_t shown = 0;
  for (std::size_t i = 0; i < study.cells.size(); ++i) {
    Lines own = lines_of(study.cells[i]);
    std::erase_if(own, [&](const std::string& line) { return has(common, line); });
    if (own.empty()) continue;
    if (++shown > most_cells) return text + "  And so on.\n";
    text += paragraph(
        fmt::format("Cell {}: {}", i + 1, join(own, own[0].ends_with('.') ? " " : "; ")), "  ");
  }
  return text;
}

Grid cell_grid(const Study& study) {
  Grid grid{.header = {{{"cell"}}}, .label_columns = 1 + study.factors.size()};
  std::vector<GridCell>& header = grid.header[0].cells;
  header.insert(header.end(), study.factors.begin(), study.factors.end());
  header.insert(header.end(), {"rows", "terms", "true terms", "estimators"});
  for (const Cell& cell : study.cells) {
    const std::vector<double>& truth = cell.outline.coefficients;
    std::vector<GridCell> row{std::to_string(grid.rows.size() + 1)};
    row.insert(row.end(), cell.outline.levels.begin(), cell.outline.levels.end());
    row.insert(row.end(),
               {fixed(cell.mean_rows, 0), std::to_string(truth.size()),
                std::to_string(truth.size() - std::count(truth.begin(), truth.end(), 0.0)),
                std::to_string(cell.estimators.size())});
    grid.rows.push_back({std::move(row)});
  }
  return grid;
}

}  // namespace

std::string overview_of(const Study& study) {
  return paragraph(study.name + (study.title.empty() ? "" : ": " + study.title), "") + "\n" +
         to_text(cell_grid(study)) + "\nDesign\n" +
         common_then_own(study, [](const Cell& cell) { return cell.outline.description; }) +
         "\nEstimators\n" + common_then_own(study, estimator_lines);
}

std::string cost_of(const Study& study, const Pilot& pilot, std::size_t threads) {
  std::size_t estimators = 0;
  for (const Cell& cell : study.cells) estimators += cell.estimators.size();
  const std::size_t least = study.until ? study.until->min_replicates : study.replicates;
  const std::size_t most = study.until ? study.until->max_replicates : study.replicates;
  const auto time = [&](std::size_t replicates) {
    const std::size_t busy = std::min(threads, replicates * study.cells.size());
    const double seconds = pilot.seconds_per_replicate * static_cast<double>(replicates);
    return format_duration(std::max(0.1, seconds / static_cast<double>(busy)));
  };
  const bool range = least < most;
  std::string text =
      fmt::format("{}, {}{}, {}{}; seed {}.\n", counted(study.cells.size(), "cell"),
                  range ? fmt::format("{} to ", least) : "", counted(most, "replicate"),
                  range ? "up to " : "", counted(most * estimators, "fit"), study.seed);
  if (study.until) {
    text += fmt::format("A cell stops when the Monte Carlo error of {} is {:g} or less.\n",
                        study.until->metric, study.until->mcse);
  }
  return text +
         fmt::format("Estimated run time: {}{} on {}, with about {:.0f} MB of memory.\n",
                     range ? time(least) + " to " : "", time(most), counted(threads, "thread"),
                     std::ceil(pilot.memory.on(threads) / 1e6)) +
         (pilot.omits_external ? "That leaves out the external estimators, which were not started. "
                                 "'geesim run' needs --allow-external.\n"
                               : "") +
         (pilot.omits_generated
              ? "That leaves out the cells with a generator, which was not started. "
                "'geesim run' needs --allow-external.\n"
              : "");
}

}  // namespace geesim
