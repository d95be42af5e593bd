#include "scenarios/design/sequences.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "estimators/data/aliases.hpp"
#include "panel/csv_file.hpp"
#include "scenarios/design/categories.hpp"
#include "scenarios/limits.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using namespace yaml;
using SequenceRows = std::vector<std::vector<double>>;

/// In a stepped wedge no one is treated at first, and one more sequence is at each step. In a
/// crossover the two treatments alternate.
SequenceRows named_sequences(const std::string& name, std::size_t steps) {
  const bool is_wedge = name == "stepped_wedge";
  SequenceRows rows(is_wedge ? steps - 1 : 2, std::vector<double>(steps));
  for (std::size_t s = 0; s < rows.size(); ++s) {
    for (std::size_t t = 0; t < steps; ++t) {
      rows[s][t] = (is_wedge ? t > s : (s + t) % 2 == 1) ? 1 : 0;
    }
  }
  return rows;
}

double treatment_in(const Setting& cell, const std::vector<std::string>& levels) {
  if (levels.empty()) {
    const std::optional<double> number = parse_number(cell.text);
    if (number && std::abs(*number) <= magnitudes.most) return *number;
    cell.refuse("'" + cell.text + "' must be a number, or one of the covariate's 'levels'");
  }
  const auto found = std::ranges::find(levels, cell.text);
  if (found != levels.end()) return static_cast<double>(found - levels.begin());
  cell.refuse(fmt::format("'{}' is not one of the levels {}{}", cell.text, first_few(levels, 8),
                          suggestion(cell.text, levels)));
}

SequenceRows listed_sequences(const Setting& list, const std::vector<std::string>& levels,
                              std::size_t steps, const char* step) {
  SequenceRows rows;
  for (const Setting& row : list.items()) {
    if (row.items().size() != steps) {
      row.refuse(fmt::format("has {}, but needs one for each of {}",
                             counted(row.items().size(), "value"), counted(steps, step)));
    }
    rows.emplace_back();
    for (const Setting& cell : row.items()) rows.back().push_back(treatment_in(cell, levels));
  }
  return rows;
}

}  // namespace

Key Sequences::key() {
  return optional_key("sequences",
                      either_shape({choice_shape({"stepped_wedge", "crossover"}),
                                    list_shape(list_shape(text_shape()))}),
                      "Its values over the periods, in rows that are dealt out evenly among the "
                      "subjects: [[0, 1], [1, 0]]");
}

Sequences::Sequences(const Setting& column, const std::vector<std::string>& levels,
                     const Visits& visits)
    : periods_(visits.periods()) {
  const Setting& setting = column["sequences"];
  if (!setting.given) return;
  place_ = setting.place;
  path_ = setting.path;
  times_ = visits.fixed_times();
  if (states_law(column)) column.refuse("has 'sequences', and so takes no law");
  for (const char* key : {"shares", "balanced", "over_time", "correlated"}) {
    if (column[key].given) column[key].refuse("cannot go with 'sequences'");
  }
  const char* step = periods_.count > 0 ? "period" : "visit";
  const std::size_t steps = periods_.count > 0 ? periods_.count : visits.most();
  if (steps > limits::visits)
    setting.refuse(fmt::format("allow at most {} visits", limits::visits));
  const bool is_named = setting.kind == Shape::Kind::choice;
  if (is_named && levels.size() > 2) column["levels"].refuse("must be two for a " + setting.text);
  rows_ = is_named ? named_sequences(setting.text, steps)
                   : listed_sequences(setting, levels, steps, step);
  if (std::ranges::all_of(rows_, [&](const auto& row) { return row == rows_[0]; })) {
    setting.refuse(fmt::format(
        "all subjects would have the same treatment in each {0}, which confounds treatment with "
        "{0}; {1}",
        step,
        is_named ? fmt::format("a stepped wedge needs three {}s at least", step)
                 : "give two sequences that differ, as in [[0, 1], [0, 0]]"));
  }
  std::vector<std::string> spelt;
  for (const std::vector<double>& row : rows_) {
    std::vector<std::string> cells;
    cells.reserve(row.size());
    for (const double value : row) {
      cells.push_back(levels.empty() ? canonical_number(value)
                                     : levels[static_cast<std::size_t>(value)]);
    }
    spelt.push_back("[" + join(cells, " ") + "]");
  }
  identity_ = fmt::format("sequences {:016x}", digest(join(spelt, "")));
  words_ =
      fmt::format("in {}, dealt out evenly ({})", counted(size(), "sequence"), first_few(spelt, 6));
}

// On a table with every sequence at every time, twice over so that it has more rows than terms.
void Sequences::refuse_confounding(const ModelMatrix& model, std::size_t covariate) const {
  constexpr std::size_t most_cells = 2500;
  if (rows_.empty() || times_.empty() || size() * times_.size() > most_cells) return;
  std::vector<double> treatment;
  Panel table;
  for (std::size_t s = 0; s < 2 * size(); ++s) {
    treatment.insert(treatment.end(), rows_[s / 2].begin(), rows_[s / 2].end());
    table.time.insert(table.time.end(), times_.begin(), times_.end());
    table.first_row.push_back(treatment.size());
  }
  std::vector<std::span<const double>> data(model.covariates().size());
  if (model.covariates().back().name == "time") data.back() = table.time;
  data[covariate] = treatment;

  const Formula& formula = model.formula();
  if (formula.intercept) table.terms.push_back(model.columns()[0]);
  table.design.assign(table.rows() * table.terms.size(), 1);
  const auto is_known = [&](std::size_t variable) {
    return std::ranges::none_of(formula.variables[variable].inputs,
                                [&](std::size_t j) { return data[j].empty(); });
  };
  for (std::size_t t = 0; t < formula.terms.size(); ++t) {
    if (!std::ranges::all_of(formula.terms[t], is_known)) continue;
    const auto [first, end] = model.columns_of(t);
    for (std::size_t j = first; j < end; ++j) table.terms.push_back(model.columns()[j]);
    table.design.resize(table.rows() * table.terms.size());
    model.fill_term(t, data, std::span(table.design).last(table.rows() * (end - first)));
  }
  if (table.terms.empty()) return;
  std::vector<std::string> names;
  for (const Alias& alias : find_aliases(table)) names.push_back(table.terms[alias.term].name);
  if (names.empty()) return;
  place_.refuse(path_,
                fmt::format("these sequences confound treatment with period: the other terms "
                            "determine {}; change the sequences or the design's terms",
                            first_few(names)));
}

void Sequences::draw(const Panel& panel, Random& random, std::span<double> column) const {
  Categories evenly;
  for (std::size_t s = 1; s <= size(); ++s) {
    evenly.cumulative.push_back(static_cast<double>(s) / static_cast<double>(size()));
  }
  std::vector<double> chosen(panel.subjects());
  evenly.deal(random, chosen);
  for (std::size_t i = 0; i < panel.subjects(); ++i) {
    const std::vector<double>& sequence = rows_[static_cast<std::size_t>(chosen[i])];
    const std::size_t first = panel.first_row[i];
    const std::size_t rows = panel.first_row[i + 1] - first;
    const std::size_t members = periods_.members_of(rows);
    for (std::size_t k = 0; k < rows; ++k) column[first + k] = sequence[k / members];
  }
}

}  // namespace geesim
