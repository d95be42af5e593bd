#include "outputs/tables/data_results.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "geesim/error.hpp"
#include "outputs/tables/labels.hpp"
#include "outputs/tables/selectors.hpp"
#include "panel/csv_records.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

std::string unquoted(std::string_view cell) {
  std::string text;
  for (std::size_t i = 0; i < cell.size(); i += cell.substr(i, 2) == "\"\"" ? 2 : 1)
    text += cell[i];
  return text;
}

/// The column that a row belongs to. An estimator's rows stand together.
DataResults::Column& column_for(const std::vector<std::string>& cells, DataResults& results) {
  std::vector<DataResults::Column>& all = results.estimators;
  if (all.empty() || all.back().label != cells[0] || all.back().correlation != cells[2]) {
    all.push_back({cells[0], cells[2]});
  }
  return all.back();
}

std::string estimate_text(double value) {
  return value == 0 || std::abs(value) < 0.0005 ? significant(value, 1) : fixed(value, 3);
}

}  // namespace

DataResults::Value DataResults::Column::summary(const std::string& metric) const {
  const auto found = summaries.find(metric);
  return found == summaries.end() ? Value{} : found->second;
}

std::string DataResults::Column::display() const {
  std::vector<std::string> pieces = split(label, '/');
  if (pieces.size() > 1) std::erase(pieces, correlation);
  return join(pieces, "/");
}

std::string DataResults::Column::name() const {
  return correlation.empty() ? label : display() + ", " + correlation_label(correlation).text;
}

DataResults load_data_results(const std::string& path) {
  constexpr std::size_t largest = 1 << 28;
  const std::vector<std::string> header =
      split("estimator,method,correlation,metric,term,value,published", ',');
  const std::string text = read_file(path, largest);
  const std::string file = path.substr(path.rfind('/') + 1);
  DataResults results{.title = file.substr(0, file.rfind('.'))};
  CsvRecords records(text, ',');
  CsvRecord record;
  std::map<std::string, std::string> selectors;  // By label.
  const bool has_header = records.next(record) && std::ranges::equal(record.cells, header);
  while (has_header && records.next(record)) {
    if (record.cells.size() != header.size()) {
      throw InputError(
          fmt::format("{}:{}: the row must have {} cells", path, record.line, header.size()));
    }
    std::vector<std::string> cells;
    for (const std::string_view cell : record.cells) cells.push_back(unquoted(cell));
    const DataResults::Value value{parse_number(cells[5]).value_or(not_available),
                                   parse_number(cells[6]).value_or(not_available)};
    DataResults::Column& column = column_for(cells, results);
    results.has_published = results.has_published || !std::isnan(value.published);
    if (cells[4].empty()) column.summaries[cells[3]] = value;
    if (cells[3] == "selector") selectors[column.label] = cells[4];
    if (cells[3] != "estimate") continue;
    column.estimates[cells[4]] = value;
    if (results.estimators.size() == 1) results.terms.push_back(cells[4]);
  }
  if (results.estimators.empty()) {
    throw InputError(path +
                     " is not the table of fits that 'geesim run' saves for a study of real data");
  }
  std::vector<EstimatorOutline> outlines;
  for (const DataResults::Column& column : results.estimators) {
    outlines.push_back({.display = column.display(), .selector = selectors[column.label]});
  }
  results.selectors = selector_note(outlines);
  if (results.has_published) results.title = "Table 7";  // The paper has no other of real data.
  return results;
}

Grid data_summary_grid(const DataResults& results) {
  struct Quantity {
    const char* metric;
    const char* heading;
    int digits;
    const char* meaning;
  };
  constexpr Quantity quantities[] = {
      {"terms", "Terms", 1, "the number selected"},
      {"mse_cv", "CV error", 3, "the mean squared error of prediction under cross-validation"},
      {"cv_median", "Its median", 3, "the median of the terms of that mean"},
      {"selection_differences", "Differences", 1, "terms that only we or only the paper select"},
      {"median_distance", "Distance", 2,
       "the median distance from the published estimates, over the terms that either selects"}};
  Grid grid{.header = {{{"Estimator"}}}, .notes = {""}};
  for (const DataResults::Column& column : results.estimators) {
    grid.rows.push_back({{column.name()}});
    if (column.summary("converged").ours == 0) grid.warnings.push_back(column.name() + " failed.");
  }
  for (const auto& [metric, heading, digits, meaning] : quantities) {
    for (const auto side : {&DataResults::Value::ours, &DataResults::Value::published}) {
      std::vector<double> values;
      for (const DataResults::Column& column : results.estimators) {
        values.push_back(column.summary(metric).*side);
      }
      if (std::ranges::all_of(values, [](double value) { return std::isnan(value); })) continue;
      const bool is_ours = side == &DataResults::Value::ours;
      grid.header[0].cells.emplace_back(is_ours ? heading : "publ.");
      if (is_ours) grid.notes[0] += fmt::format("{}: {}. ", heading, meaning);
      for (std::size_t k = 0; k < values.size(); ++k) {
        grid.rows[k].cells.emplace_back(significant(values[k], digits));
      }
    }
  }
  grid.notes[0] += results.selectors;
  return grid;
}

Grid data_estimates_grid(const DataResults& results) {
  Grid grid{.header = {{{""}}, {{"Term"}}}};
  for (std::size_t k = 0; k < results.estimators.size(); ++k) {
    const DataResults::Column& column = results.estimators[k];
    if (k > 0 && column.display() == results.estimators[k - 1].display()) {
      ++grid.header[0].cells.back().span;
    } else {
      grid.header[0].cells.emplace_back(column.display());
    }
    grid.header[1].cells.push_back(correlation_label(column.correlation));
  }
  for (const std::string& term : results.terms) {
    GridRow ours{{term}, results.has_published};
    GridRow published{{"publ."}};
    bool is_selected = false;
    for (const DataResults::Column& column : results.estimators) {
      const auto found = column.estimates.find(term);
      const DataResults::Value value =
          found == column.estimates.end() ? DataResults::Value{} : found->second;
      is_selected = is_selected || std::abs(value.ours) > 0 || std::abs(value.published) > 0;
      ours.cells.emplace_back(estimate_text(value.ours));
      published.cells.emplace_back(estimate_text(value.published));
    }
    if (is_selected) grid.rows.push_back(ours);
    if (is_selected && results.has_published) grid.rows.push_back(published);
  }
  if (!results.selectors.empty()) grid.notes.push_back(results.selectors);
  return grid;
}

}  // namespace geesim
