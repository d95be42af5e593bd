// Reading the file from which a design resamples.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "panel/columns.hpp"
#include "scenarios/design/categories.hpp"
#include "scenarios/design/resample.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using namespace yaml;

std::size_t column_named(const Setting& name, const CsvFile& file) {
  return name.given ? name.with_place([&] { return file.find(name.text); }) : SIZE_MAX;
}

/// The entry of `levels` for a column, or null.
const Setting* levels_of(const Setting& setting, const CsvFile& file, std::size_t column) {
  for (const Setting& entry : setting["levels"].children) {
    if (entry.with_place([&] { return file.find(entry.key); }) == column) return &entry;
  }
  return nullptr;
}

/// The covariates' columns, and then those with roles, the time's and the subject's, if there are
/// such.
std::vector<ColumnRequest> requests_for(const Setting& setting, const CsvFile& file) {
  const std::size_t subject = column_named(setting["subject"], file);
  const std::size_t time = column_named(setting["time"], file);
  const bool named = setting["named"].flag();
  if (setting["levels"].given && !named) setting["levels"].refuse("goes with 'named: true'");
  std::vector<std::size_t> with_roles;
  for (const char* key : ResampledData::role_keys) {
    if (setting[key].given) with_roles.push_back(column_named(setting[key], file));
    if (setting[key].given && !setting["subject"].given) setting[key].refuse("goes with 'subject'");
  }
  for (const char* key : {"time", "balanced"}) {
    if (!setting[key].is_default && !setting["subject"].given)
      setting[key].refuse("goes with 'subject'");
  }
  std::vector<ColumnRequest> requests;
  std::vector<bool> taken(file.names().size());
  const auto take = [&](std::size_t column) {
    taken[column] = true;
    requests.push_back({column, !named                                        ? Reading::numbers
                                : levels_of(setting, file, column) != nullptr ? Reading::labels
                                                                              : Reading::any});
  };
  for (const Setting& name : setting["columns"].items()) {
    const std::size_t column = column_named(name, file);
    if (taken[column] || column == subject) name.refuse("'" + name.text + "' is named twice");
    take(column);
  }
  for (std::size_t column = 0; !setting["columns"].given && column < taken.size(); ++column) {
    if (std::ranges::count(with_roles, column) > 0) continue;
    if (column != subject && column != time && !file.names()[column].empty()) take(column);
  }
  if (requests.empty() && !setting["time"].given) setting.refuse("has no column to resample");
  for (const std::size_t column : with_roles) requests.push_back({column, Reading::numbers});
  if (setting["time"].given) requests.push_back({time, Reading::times});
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

/// Puts each subject's rows in the order of their times, which it returns.
std::vector<double> order_by_time(const Setting& setting, const CsvFile& file,
                                  const std::vector<double>& time,
                                  const std::vector<std::size_t>& first_row,
                                  std::vector<std::size_t>& rows) {
  std::vector<double> times;
  for (std::size_t i = 0; i + 1 < first_row.size(); ++i) {
    std::stable_sort(rows.data() + first_row[i], rows.data() + first_row[i + 1],
                     [&](std::size_t a, std::size_t b) { return time[a] < time[b]; });
    for (std::size_t k = first_row[i]; k < first_row[i + 1]; ++k) {
      if (k > first_row[i] && time[rows[k]] == times.back()) {
        setting.refuse(fmt::format("lines {} and {} of {} have the same subject and time",
                                   file.line(rows[k - 1]), file.line(rows[k]), file.origin()));
      }
      times.push_back(time[rows[k]]);
    }
  }
  return times;
}

/// The levels that the values have, or else those that are stated. The values become positions
/// among them.
std::vector<std::string> recode(const std::vector<std::string>& labels, const Setting* stated,
                                std::vector<double>& values) {
  std::vector<std::string> levels;
  if (stated != nullptr) levels = read_levels(*stated);
  std::vector<double> position(labels.size());
  const std::vector<double> present = distinct(values);
  for (const double value : present) {
    const std::string& label = labels[static_cast<std::size_t>(value)];
    const auto found = std::ranges::find(levels, label);
    position[static_cast<std::size_t>(value)] = static_cast<double>(found - levels.begin());
    if (found != levels.end()) continue;
    if (stated != nullptr) stated->refuse("lacks the file's level '" + label + "'");
    levels.push_back(label);
  }
  if (stated != nullptr && levels.size() > present.size()) {
    stated->refuse("lists a level that no complete row of the file has");
  }
  for (double& value : values) value = position[static_cast<std::size_t>(value)];
  return levels;
}

void standardise(std::vector<double>& values) {
  const auto count = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  for (double& value : values) value -= mean;
  const double squares = std::inner_product(values.begin(), values.end(), values.begin(), 0.0);
  for (double& value : values) value /= std::sqrt(squares / count);
}

void check_role(ResampledData::Role role, const Setting& key, const std::vector<double>& values) {
  using enum ResampledData::Role;
  const bool counts = role == trials || role == period || role == member;
  const bool weighs = role == weights || role == sampling_weights;
  for (const double value : values) {
    if (counts && (value < 1 || value > 1e9 || value != std::floor(value)))
      key.refuse(fmt::format("must hold whole numbers from 1, not {:g}", value));
    if (weighs && value <= 0) key.refuse(fmt::format("must be above 0, not {:g}", value));
  }
}

void check_periods(const Setting& setting, const ResampledData& data) {
  const std::vector<double>& period = data[ResampledData::Role::period];
  const std::vector<double>& member = data[ResampledData::Role::member];
  if (period.empty() && !member.empty()) setting["member"].refuse("goes with 'period'");
  for (std::size_t i = 0; !period.empty() && i + 1 < data.first_row.size(); ++i) {
    for (std::size_t row = data.first_row[i] + 1; row < data.first_row[i + 1]; ++row) {
      const bool rises = member.empty() || member[row] > member[row - 1];
      if (period[row] > period[row - 1] || (period[row] == period[row - 1] && rises)) continue;
      setting["period"].refuse("a subject's rows must rise by period, and then by member");
    }
  }
}

/// Takes them off the end of the columns.
void read_roles(const Setting& setting, const std::vector<std::size_t>& rows,
                std::vector<Column>& columns, ResampledData& data) {
  for (std::size_t k = data.roles.size(); k-- > 0;) {
    const Setting& key = setting[ResampledData::role_keys[k]];
    if (!key.given) continue;
    for (const std::size_t row : rows) data.roles[k].push_back(columns.back().values[row]);
    columns.pop_back();
    check_role(static_cast<ResampledData::Role>(k), key, data.roles[k]);
  }
  check_periods(setting, data);
}

std::string digest_of(const ResampledData& data) {
  std::string text;
  for (const std::size_t row : data.first_row) text += fmt::format("{} ", row);
  for (const std::vector<double>& column : data.columns) {
    text += '\n';
    for (const double value : column) text += canonical_number(value) + ' ';
  }
  for (const double time : data.times) text += canonical_number(time) + ';';
  for (const Covariate& column : data.named)
    text += '\n' + column.name + '=' + join(column.levels, ",");
  for (std::size_t k = 0; k < data.roles.size(); ++k) {
    if (!data.roles[k].empty()) text += fmt::format("\n{}:", ResampledData::role_keys[k]);
    for (const double value : data.roles[k]) text += canonical_number(value) + ' ';
  }
  return fmt::format("{:016x}{}", digest(text), data.balanced ? " balanced" : "");
}

ResampledData read_table(const Setting& setting, const std::string& text) {
  const std::string& name = setting["file"].text;
  CsvFile file = setting.with_place([&] {
    CsvOptions options{.option_prefix = setting.path + "."};
    if (setting["decimal"].given) options.decimal_mark = setting["decimal"].text[0];
    return CsvFile(text, name, options, setting["columns"].texts());
  });
  const std::vector<ColumnRequest> requests = requests_for(setting, file);
  std::vector<Column> columns = setting.with_place([&] { return read_columns(file, requests); });
  std::vector<std::size_t> rows = complete_rows(columns);
  if (rows.size() < 2) setting.refuse("'" + name + "' needs two complete rows at least");

  ResampledData data;
  data.balanced = setting["balanced"].flag();
  if (setting["subject"].given) {
    data.first_row = group_rows(columns.back().values, rows);
    columns.pop_back();
  }
  if (setting["time"].given) {
    data.times = order_by_time(setting["time"], file, columns.back().values, data.first_row, rows);
    columns.pop_back();
  }
  read_roles(setting, rows, columns, data);
  std::vector<std::string> names;
  for (const Column& column : columns) {
    const std::size_t position = requests[names.size()].column;
    names.push_back(file.names()[position]);
    std::vector<double>& values = data.columns.emplace_back();
    for (const std::size_t row : rows) values.push_back(column.values[row]);
    const bool may_be_constant =
        setting["named"].flag() && !setting["standardise"].flag();  // As an offset.
    if (!may_be_constant && std::equal(values.begin() + 1, values.end(), values.begin())) {
      setting.refuse("the column '" + names.back() + "' is constant; list the others in 'columns'");
    }
    if (!setting["named"].flag()) continue;
    data.named.push_back({names.back()});
    if (column.labels.empty()) continue;
    data.named.back().levels = recode(column.labels, levels_of(setting, file, position), values);
  }
  data.identity = digest_of(data);
  if (setting["standardise"].flag()) {
    for (std::size_t j = 0; j < data.columns.size(); ++j) {
      if (data.named.empty() || data.named[j].levels.empty()) standardise(data.columns[j]);
    }
    data.identity += " standardised";
  }
  data.words = fmt::format("resampled by {} from the {} of {} ({}){}",
                           data.first_row.empty() ? "row"
                           : data.balanced        ? "subject, each equally often,"
                                                  : "subject",
                           counted(rows.size(), "complete row"), name, first_few(names),
                           setting["standardise"].flag() ? ", standardised" : "");
  return data;
}

}  // namespace

std::vector<double> distinct(std::vector<double> values) {
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return values;
}

Shape ResampledData::shape() {
  return yaml::named(
      "resample",
      map_shape({
          required_key("file", text_shape(), "A CSV file, relative to the study"),
          optional_key("columns", one_or_list(text_shape()),
                       "The columns that become x1, x2, ...; by default all of them"),
          optional_key("subject", text_shape(),
                       "The column of subjects, to draw whole subjects in place of rows"),
          optional_key("time", text_shape(), "The column of times, which subjects then keep"),
          optional_key("balanced", flag_shape(),
                       "Use each subject equally often, in place of drawing with replacement",
                       "false"),
          optional_key("residual", text_shape(), "The column of residuals, for errors.residuals"),
          optional_key("fitted", text_shape(),
                       "The column of the means about which they were taken"),
          optional_key("weights", text_shape(), "The column of prior weights, for the estimators"),
          optional_key("trials", text_shape(), "The column of binomial totals"),
          optional_key("sampling_weights", text_shape(),
                       "The column of sampling weights, for the estimators"),
          optional_key("period", text_shape(), "The column of a cluster's periods, from 1"),
          optional_key("member", text_shape(), "The column of a cohort's members, from 1"),
          optional_key("named", flag_shape(),
                       "Keep the columns' names, and take text for categories", "false"),
          optional_key("levels", dictionary_shape(list_shape(text_shape())),
                       "The levels of named columns that are categories, the reference first"),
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
  for (const Setting& entry : setting["levels"].children) {
    options += entry.key + '\n' + join(entry.texts(), "\n") + '\0';
  }
  std::shared_ptr<const ResampledData>& table = files.tables[options];
  if (!table) table = std::make_shared<const ResampledData>(read_table(setting, text));
  return table;
}

}  // namespace geesim
