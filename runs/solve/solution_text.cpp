// A solution for people.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "outputs/tables/labels.hpp"
#include "outputs/tables/table.hpp"
#include "runs/solve/solution.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

std::string interval_text(const PowerAnswer& answer) {
  if (answer.status != "found") return "-";
  return value_text(answer.lower) + " to " + value_text(answer.upper);
}

}  // namespace

std::string value_text(double value) {
  return value == std::round(value) && std::abs(value) < 1e15 ? fmt::format("{:.0f}", value)
                                                              : fmt::format("{:#.4g}", value);
}

std::string PowerSolution::place_of(const PowerAnswer& answer) const {
  std::vector<std::string> parts;
  parts.reserve(factors.size() + 1);
  for (std::size_t f = 0; f < factors.size(); ++f)
    parts.push_back(level_label(factors[f], answer.levels[f]));
  parts.push_back(answer.name);
  return join(parts, ", ");
}

// A warning that every estimator of a cell has is given once.
std::vector<std::string> PowerSolution::warnings() const {
  std::vector<std::string> all;
  for (const PowerAnswer& answer : answers) {
    for (const std::string& warning : answer.warnings) {
      PowerAnswer place{.levels = answer.levels};
      std::vector<std::string> names;
      for (const PowerAnswer& other : answers) {
        if (other.levels == answer.levels && std::ranges::count(other.warnings, warning) > 0)
          names.push_back(other.name);
      }
      place.name = in_a_sentence(names);
      position_in(all, place_of(place) + ": " + warning);
    }
  }
  return all;
}

Grid solution_grid(const PowerSolution& solution) {
  Grid grid{.title = fmt::format("{}: {} for a power of {}", solution.title, solution.key,
                                 solution.power),
            .header = {{{solution.factors.begin(), solution.factors.end()}}},
            .notes = {join(solution.notes, " ")},
            .label_columns = solution.factors.size() + 1,
            .warnings = solution.warnings()};
  std::vector<GridCell>& headings = grid.header[0].cells;
  headings.insert(headings.end(),
                  {"Method", solution.key, "95% interval", "Power", "Type I error", "Replicates"});
  for (const PowerAnswer& answer : solution.answers) {
    std::string value = answer.status;
    std::ranges::replace(value, '_', ' ');
    if (!std::isnan(answer.value)) value = value_text(answer.value);
    GridRow row{{answer.levels.begin(), answer.levels.end()}};
    row.cells.insert(row.cells.end(),
                     {answer.name, value, interval_text(answer), fixed(answer.power, 3),
                      (answer.exceeds_level ? "! " : "") + fixed(answer.type_1_error.value, 3),
                      std::to_string(answer.replicates)});
    grid.rows.push_back(std::move(row));
  }
  const auto in_one_cell = [](const PowerAnswer& a, const PowerAnswer& b) {
    return a.levels == b.levels;
  };
  const bool has_groups =
      std::ranges::adjacent_find(solution.answers, in_one_cell) != solution.answers.end();
  blank_repeats(grid.rows, solution.factors.size(), has_groups ? solution.factors.size() : 0);
  return grid;
}

std::string headline_of(const PowerSolution& solution) {
  std::vector<double> values;
  for (const PowerAnswer& answer : solution.answers) {
    if (!std::isnan(answer.value)) values.push_back(answer.value);
  }
  const std::string goal = fmt::format("A power of {} for {}", solution.power, solution.test);
  if (values.empty()) return goal + " was not reached.";
  const auto [least, most] = std::ranges::minmax(values);
  return fmt::format("{} is reached at {} = {}{}{}.", goal, solution.key, value_text(least),
                     least < most ? " to " + value_text(most) : "",
                     values.size() < solution.answers.size()
                         ? fmt::format(", in {} of {} rows", values.size(), solution.answers.size())
                         : "");
}

}  // namespace geesim
