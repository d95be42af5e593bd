#include "scenarios/design/resample.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "panel/columns.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using namespace yaml;

/// The covariates' columns, and last the subject's if there is one.
std::vector<ColumnRequest> choose_columns(const Setting& setting, const CsvFile& file) {
  const auto find = [&](const Setting& name) {
    return name.with_place([&] { return file.find(name.text); });
  };
  const std::size_t subject = setting["subject"].given ? find(setting["subject"]) : SIZE_MAX;
  std::vector<ColumnRequest> requests;
  std::vector<bool> taken(file.names().size());
  for (const Setting& name : setting["columns"].items()) {
    const std::size_t column = find(name);
    if (taken[column] || column == subject) name.refuse("'" + name.text + "' is named twice");
    taken[column] = true;
    requests.push_back({column});
  }
  for (std::size_t column = 0; !setting["columns"].given && column < taken.size(); ++column) {
    if (column != subject && !file.names()[column].empty()) requests.push_back({column});
  }
  if (requests.empty()) setting.refuse("has no column to resample");
  if (setting["subject"].given) requests.push_back({subject, Reading::labels});
  return requests;
}

std::vector<std::size_t> complete_rows(const std::vector<Column>& columns) {
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < columns[0].values.size(); ++row) {
    const auto is_missing = [&](const Column& column) { return std::isnan(column.values[row]); };
    if (std::none_of(columns.begin(), columns.end(), is_missing)) rows.push_back(row);
  }
  return rows;
}

/// Brings each subject's rows together, in the file's order, and returns where each starts.
std::vector<std::size_t> group_rows(const std::vector<double>& subject,
                                    std::vector<std::size_t>& rows) {
  std::stable_sort(rows.begin(), rows.end(),
                   [&](std::size_t a, std::size_t b) { return subject[a] < subject[b]; });
  std::vector<std::size_t> first_row;
  for (std::size_t k = 0; k < rows.size(); ++k) {
    if (k == 0 || subject[rows[k]] != subject[rows[k - 1]]) first_row.push_back(k);
  }
  first_row.push_back(rows.size());
  return first_row;
}

void standardise(std::vector<double>& values) {
  const auto count = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  for (double& value : values) value -= mean;
  const double squares = std::inner_product(values.begin(), values.end(), values.begin(), 0.0);
  for (double& value : values) value /= std::sqrt(squares / count);
}

std::string digest_of(const ResampledData& data) {
  std::string text;
  for (const std::size_t row : data.first_row) text += fmt::format("{} ", row);
  for (const std::vector<double>& column : data.columns) {
    text += '\n';
    for (const double value : column) text += canonical_number(value) + ' ';
  }
  return fmt::format("{:016x}", digest(text));
}

ResampledData read_table(const Setting& setting, const std::string& text) {
  const std::string& name = setting["file"].text;
  CsvFile file = setting.with_place([&] {
    CsvOptions options{.option_prefix = setting.path + "."};
    if (setting["decimal"].given) options.decimal_mark = setting["decimal"].text[0];
    return CsvFile(text, name, options, setting["columns"].texts());
  });
  const std::vector<ColumnRequest> requests = choose_columns(setting, file);
  std::vector<Column> columns = setting.with_place([&] { return read_columns(file, requests); });
  std::vector<std::size_t> rows = complete_rows(columns);
  if (rows.size() < 2) setting.refuse("'" + name + "' needs two complete rows at least");

  ResampledData data;
  if (setting["subject"].given) {
    data.first_row = group_rows(columns.back().values, rows);
    columns.pop_back();
  }
  std::vector<std::string> names;
  for (const Column& column : columns) {
    names.push_back(file.names()[requests[names.size()].column]);
    std::vector<double>& values = data.columns.emplace_back();
    for (const std::size_t row : rows) values.push_back(column.values[row]);
    if (std::equal(values.begin() + 1, values.end(), values.begin())) {
      setting.refuse("the column '" + names.back() + "' is constant; list the others in 'columns'");
    }
  }
  data.identity = digest_of(data);
  if (setting["standardise"].flag()) {
    std::for_each(data.columns.begin(), data.columns.end(), standardise);
    data.identity += " standardised";
  }
  data.words =
      fmt::format("resampled by {} from the {} of {} ({}){}",
                  data.first_row.empty() ? "row" : "subject", counted(rows.size(), "complete row"),
                  name, first_few(names), setting["standardise"].flag() ? ", standardised" : "");
  return data;
}

}  // namespace

Shape ResampledData::shape() {
  return named("resample",
               map_shape({
                   required_key("file", text_shape(), "A CSV file, relative to the study"),
                   optional_key("columns", one_or_list(text_shape()),
                                "The columns that become x1, x2, ...; by default all of them"),
                   optional_key("subject", text_shape(),
                                "The column of subjects, to draw whole subjects in place of rows"),
                   optional_key("standardise", flag_shape(), "Scale each column to mean 0 and sd 1",
                                "false"),
                   optional_key("decimal", choice_shape({".", ","}),
                                "The decimal mark, where the file leaves it in doubt"),
               }));
}

std::shared_ptr<const ResampledData> ResampledData::read(const Setting& setting, DataFiles& files) {
  const std::string& text = files.text_of(setting["file"]);
  std::string options;
  for (const Setting& option : setting.children) options += join(option.texts(), "\n") + '\0';
  std::shared_ptr<const ResampledData>& table = files.tables[options];
  if (!table) table = std::make_shared<const ResampledData>(read_table(setting, text));
  return table;
}

void ResampledData::limit_visits(const Streams& streams,
                                 std::span<std::size_t> planned_first_row) const {
  if (first_row.empty()) return;
  Random random = streams("resampled subjects");
  for (std::size_t i = 1, planned_start = 0; i < planned_first_row.size(); ++i) {
    const std::size_t source = random.below(first_row.size() - 1);
    const std::size_t visits =
        std::min(planned_first_row[i] - planned_start, first_row[source + 1] - first_row[source]);
    planned_start = planned_first_row[i];
    planned_first_row[i] = planned_first_row[i - 1] + visits;
  }
}

void ResampledData::pick_rows(const Streams& streams,
                              std::span<const std::size_t> planned_first_row,
                              std::vector<std::size_t>& picks) const {
  picks.resize(planned_first_row.back());
  if (first_row.empty()) {
    Random random = streams("resampled rows");
    for (std::size_t& pick : picks) pick = random.below(columns[0].size());
    return;
  }
  Random random = streams("resampled subjects");  // The same subjects as limit_visits drew.
  for (std::size_t i = 0; i + 1 < planned_first_row.size(); ++i) {
    std::iota(picks.data() + planned_first_row[i], picks.data() + planned_first_row[i + 1],
              first_row[random.below(first_row.size() - 1)]);
  }
}

}  // namespace geesim
