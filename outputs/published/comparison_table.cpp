#include "outputs/published/comparison_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>

#include "outputs/tables/labels.hpp"
#include "outputs/tables/table.hpp"
#include "support/csv_writer.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

// In the order of Verdict.
constexpr const char* verdict_marks[] = {" =", " +", " !", "", " x"};
constexpr const char* verdict_names[] = {"agree", "ours_better", "published_better", "missing",
                                         "differ"};

/// Adds the published column of one value, and a column for each run.
void append_columns(std::span<const ComparedRow> rows, std::size_t position, Grid& grid) {
  const ComparedValue& first = rows.front().values[position];
  std::vector<std::string> runs;
  MetricFormat our_format(*first.metric);
  for (const ComparedRow& row : rows) {
    position_in(runs, row.run);
    our_format.make_room(row.values[position].ours.value, row.values[position].ours.replicates);
  }
  const std::string term =
      first.ours.term.empty() ? "" : " " + term_label(*rows.front().results, first.ours.term).text;
  grid.header[0].cells.emplace_back(first.metric->label + term, 1 + runs.size());
  std::vector<GridCell>& headings = grid.header[1].cells;
  const std::size_t column = headings.size();
  headings.emplace_back("publ.");
  headings.insert(headings.end(), runs.begin(), runs.end());

  auto line = grid.rows.begin();
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (i > 0 && rows[i].published != rows[i - 1].published) ++line;
    const ComparedValue& value = rows[i].values[position];
    line->cells.resize(headings.size(), "-");
    line->cells[column] = fixed(value.published, first.metric->kind == Metric::Kind::error ? 4 : 2);
    line->cells[column + 1 + position_in(runs, rows[i].run)] =
        our_format.value(value.ours.value) + mark_of(value.verdict());
  }
}

Grid comparison_grid(std::span<const ComparedRow> rows, bool per_term) {
  const std::string table = "Table " + rows.front().published->table;
  const std::string& title = title_of(*rows.front().results);
  Grid grid{.title = title.starts_with(table) ? title : table + ": " + title,
            .header = {{{"", "", ""}}, {{"case", "R", "Method"}}},
            .label_columns = 3};
  if (per_term) grid.title = table + ", continued: CI";
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const PublishedRow& row = *rows[i].published;
    if (i > 0 && &row == rows[i - 1].published) continue;
    grid.rows.push_back({{row.level, correlation_label(row.correlation), row.method}});
  }
  blank_repeats(grid.rows, 2, 1);
  for (std::size_t position = 0; position < rows.front().values.size(); ++position) {
    if (rows.front().values[position].metric->per_term() != per_term) continue;
    append_columns(rows, position, grid);
  }
  grid.notes = partial_notices(rows);
  grid.notes.push_back(selector_note(rows));
  grid.notes.emplace_back("Ours: = within three combined standard errors, + better, ! worse.");
  return grid;
}

}  // namespace

std::vector<std::string> partial_notices(std::span<const ComparedRow> rows) {
  std::vector<std::string> notices;
  for (const ComparedRow& row : rows) {
    const std::string notice = partial_notice(*row.results);
    if (!notice.empty()) position_in(notices, row.results->name + ": " + notice);
  }
  return notices;
}

std::string selector_note(std::span<const ComparedRow> rows) {
  std::vector<std::string> runs;
  std::vector<std::vector<std::string>> selectors;
  for (const ComparedRow& row : rows) {
    const std::size_t run = position_in(runs, row.run);
    selectors.resize(runs.size());
    position_in(selectors[run], row.estimator->selector.empty() ? "none" : row.estimator->selector);
  }
  const bool has_several = runs.size() > 1;
  for (std::size_t run = 0; run < runs.size(); ++run) {
    runs[run] = join(selectors[run], " or ") + (has_several ? " under " + runs[run] : "");
  }
  return "Selector: " + join(runs, "; ") + ".";
}

const char* mark_of(Verdict verdict) { return verdict_marks[static_cast<int>(verdict)]; }
const char* name_of(Verdict verdict) { return verdict_names[static_cast<int>(verdict)]; }

std::string share_of_rows(std::size_t count, std::size_t rows) {
  if (rows == 0) return "-";
  return fmt::format("{} of {} ({:.1f}%)", count, rows,
                     100.0 * static_cast<double>(count) / static_cast<double>(rows));
}

std::vector<Grid> comparison_grids(std::span<const ComparedRow> rows) {
  std::vector<Grid> grids;
  while (!rows.empty()) {
    std::size_t count = 0;
    while (count < rows.size() && rows[count].published->table == rows[0].published->table) ++count;
    for (const bool per_term : {false, true}) {
      grids.push_back(comparison_grid(rows.first(count), per_term));
    }
    rows = rows.subspan(count);
  }
  return grids;
}

Grid brief_agreement_grid(std::span<const ComparedRow> rows) {
  const std::vector<Agreement> runs = agreements(rows);
  Grid grid{.title = "Agreement with the published tables", .header = {{{"Tuning"}}}};
  for (const Agreement& run : runs) grid.header[0].cells.emplace_back(run.run);
  const auto add_share = [&](const char* label, std::size_t Agreement::*count) {
    grid.rows.push_back({{label}});
    for (const Agreement& run : runs) {
      grid.rows.back().cells.emplace_back(share_of_rows(run.*count, run.rows));
    }
  };
  add_share("CF within three combined standard errors", &Agreement::cf_agrees);
  add_share("CF better than that", &Agreement::cf_better);
  add_share("CF worse than that", &Agreement::cf_worse);
  add_share("MMSPE at most 1.5 times the published", &Agreement::mmspe_near);
  grid.notes = partial_notices(rows);
  grid.notes.push_back(selector_note(rows));
  grid.notes.emplace_back(
      "Counts are of the rows of Fu, Li and Wang's tables, which rest on 100 replicates. CF is the "
      "rate of correct selection, and MMSPE the median prediction error.");
  return grid;
}

Grid agreement_grid(std::span<const ComparedRow> rows) {
  const std::vector<Agreement> runs = agreements(rows);
  Grid grid = brief_agreement_grid(rows);
  std::vector<std::string> methods;
  for (const ComparedRow& row : rows) position_in(methods, row.published->method);
  std::vector<GridRow> ratios;
  for (const std::string& method : methods) {
    const bool first = ratios.empty();
    grid.rows.push_back({{"Mean CF (published), " + method}, first});
    ratios.push_back({{"MMSPE over the published, " + method}, first});
    for (const Agreement& run : runs) {
      std::vector<ComparedRow> own;
      std::copy_if(rows.begin(), rows.end(), std::back_inserter(own), [&](const ComparedRow& row) {
        return row.run == run.run && row.published->method == method;
      });
      const Agreement part = own.empty() ? Agreement{} : agreements(own).front();
      grid.rows.back().cells.emplace_back(fixed(part.mean_cf, 3) + " (" +
                                          fixed(part.published_mean_cf, 3) + ")");
      ratios.back().cells.emplace_back(fixed(part.mmspe_ratio, 2));
    }
  }
  grid.rows.insert(grid.rows.end(), ratios.begin(), ratios.end());
  grid.notes.back() += " Ratios of MMSPE are geometric means.";
  return grid;
}

std::vector<std::string> comparison_columns() {
  return split(
      "study,table,case,run,estimator,method,correlation,tuning,metric,term,published,"
      "published_mcse,value,mcse,replicates,z,verdict",
      ',');
}

std::vector<std::string> comparison_cells(const ComparedRow& row, const ComparedValue& value) {
  return {csv_text(row.results->name),
          csv_text(row.published->table),
          csv_text(row.published->level),
          csv_text(row.run),
          csv_text(row.estimator->label),
          csv_text(row.estimator->method),
          row.estimator->correlation,
          row.estimator->tuning,
          csv_text(value.metric->name),
          csv_text(value.ours.term),
          csv_number(value.published),
          csv_number(value.published_mcse),
          csv_number(value.ours.value),
          csv_number(value.ours.mcse),
          std::to_string(value.ours.replicates),
          csv_number(value.z()),
          name_of(value.verdict())};
}

std::string comparison_csv(std::span<const ComparedRow> rows) {
  std::string csv = csv_line(comparison_columns());
  for (const ComparedRow& row : rows) {
    for (const ComparedValue& value : row.values) csv += csv_line(comparison_cells(row, value));
  }
  return csv;
}

}  // namespace geesim
