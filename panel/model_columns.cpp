#include "panel/model_columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "families/family.hpp"
#include "geesim/error.hpp"
#include "panel/cells.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

bool is_present(double value) { return !std::isnan(value); }

std::string option_name(const CsvFile& file, const char* option) {
  return file.options().option_prefix + option;
}

std::size_t find_for(const CsvFile& file, const char* option, const std::string& name) {
  try {
    return file.find(name);
  } catch (const InputError& error) {
    throw InputError(option_name(file, option) + ": " + error.what());
  }
}

/// Which column serves what, by the name of the option that chose it.
class Roles {
 public:
  explicit Roles(const CsvFile& file) : file_(file) {}

  std::size_t assign(const char* option, const std::string& name) {
    const std::size_t column = find_for(file_, option, name);
    const auto [role, is_new] = option_of_.emplace(column, option);
    if (!is_new && role->second != option) {
      throw InputError(fmt::format("column '{}' cannot be in both {} and {}", excerpt(name),
                                   option_name(file_, role->second.c_str()),
                                   option_name(file_, option)));
    }
    return column;
  }

  [[nodiscard]] bool is_taken(std::size_t column) const { return option_of_.contains(column); }

 private:
  const CsvFile& file_;
  std::map<std::size_t, std::string> option_of_;
};

/// The column that a name to keep stands for. It may also be a factor's term, or the intercept.
std::optional<std::string> kept_column(const CsvFile& file, const std::string& name) {
  const std::string key = lower_case(cell_label(name));
  for (const std::string& column : file.names()) {
    if (lower_case(column) == key) return name;
  }
  if (key == "intercept") return std::nullopt;
  return std::string(name.substr(0, name.find('=')));
}

std::vector<std::size_t> choose_covariates(const CsvFile& file, const DataOptions& options,
                                           Roles& roles, std::optional<std::size_t> time) {
  if (!options.covariates.empty() && !options.exclude.empty()) {
    throw InputError(fmt::format("give {} or {}, not both", option_name(file, "covariates"),
                                 option_name(file, "exclude")));
  }
  for (const std::string& name : options.exclude) {
    if (find_for(file, "exclude", name) != time) roles.assign("exclude", name);
  }
  std::vector<std::size_t> named;
  const auto add = [&](const char* option, const std::string& name) {
    const std::size_t column = find_for(file, option, name);
    if (std::find(named.begin(), named.end(), column) != named.end()) return;
    named.push_back(column == time ? column : roles.assign(option, name));
  };
  for (const std::string& name : options.covariates) add("covariates", name);
  for (const std::string& name : options.keep) {
    if (const auto column = kept_column(file, name)) add("keep", *column);
  }
  if (!options.covariates.empty()) return named;

  std::vector<std::size_t> covariates;
  for (std::size_t column = 0; column < file.names().size(); ++column) {
    const bool is_named = std::find(named.begin(), named.end(), column) != named.end();
    if (is_named || (!roles.is_taken(column) && !file.names()[column].empty())) {
      covariates.push_back(column);
    }
  }
  return covariates;
}

void check_response(CsvFile& file, std::size_t position, NamedColumn& response, Family family) {
  if (!response.labels.empty()) {
    if (response.labels.size() != 2) {
      throw InputError(fmt::format("{}: a binomial response has two values, but column '{}' has {}",
                                   file.origin(), response.name, first_few(response.labels)));
    }
    file.notes.push_back(fmt::format("the response counts '{}' as 1 and '{}' as 0",
                                     response.labels[1], response.labels[0]));
    response.labels.clear();
  }
  for (std::size_t row = 0; row < file.rows(); ++row) {
    const double y = response.values[row];
    if (!is_present(y)) continue;
    if (const std::string objection = kind_of(family).objection_to(y); !objection.empty()) {
      throw InputError(fmt::format("{}: {} {}", file.place(row, position), y, objection));
    }
  }
}

/// Names, comments and numbers with units would each make a factor, but hardly a wanted one.
void check_factor(const CsvFile& file, const NamedColumn& factor, std::size_t subjects) {
  constexpr std::size_t few_levels = 10;
  constexpr std::size_t many_levels = 100;
  const std::vector<std::string>& labels = factor.labels;
  const auto has_decimals = [](const std::string& label) {
    const std::size_t mark = label.find_last_of(".,");
    return mark != std::string::npos && mark > 0 && is_number(label.substr(mark - 1, 3));
  };
  const std::size_t measured = std::count_if(labels.begin(), labels.end(), has_decimals);
  const bool is_doubtful =
      labels.size() > many_levels ||
      (labels.size() > few_levels && (labels.size() >= subjects || 2 * measured > labels.size()));
  if (!is_doubtful) return;
  throw InputError(fmt::format(
      "{}: column '{}' holds text with {} different values ({}); make it plain numbers, or list it "
      "in {}, or in {} if these are categories",
      file.origin(), excerpt(factor.name), labels.size(), first_few(labels, 3),
      option_name(file, "exclude"), option_name(file, "factors")));
}

/// An empty column would drop every row, and a column of ones by that name is the intercept itself.
bool is_left_out(CsvFile& file, const NamedColumn& column, const DataOptions& options) {
  const std::vector<double>& values = column.values;
  if (options.covariates.empty() && std::none_of(values.begin(), values.end(), is_present)) {
    file.notes.push_back(fmt::format("column '{}' has no values and was skipped", column.name));
    return true;
  }
  return options.intercept && lower_case(column.name) == "intercept" &&
         std::all_of(values.begin(), values.end(), [](double value) { return value == 1; });
}

}  // namespace

ModelColumns read_model_columns(CsvFile& file, const DataOptions& options) {
  Roles roles(file);
  std::vector<ColumnRequest> requests{
      {roles.assign("response", options.response),
       kind_of(options.family).outcomes == Outcomes::binary ? Reading::any : Reading::numbers},
      {roles.assign("subject", options.subject), Reading::labels}};
  std::optional<std::size_t> time;
  if (!options.time.empty()) {
    time = roles.assign("time", options.time);
    requests.push_back({*time, Reading::times});
  }
  if (!options.offset.empty()) requests.push_back({roles.assign("offset", options.offset)});
  std::set<std::size_t> factors;
  for (const std::string& name : options.factors) factors.insert(find_for(file, "factors", name));
  for (const std::size_t column : choose_covariates(file, options, roles, time)) {
    const Reading reading = column == time ? Reading::times : Reading::any;
    requests.push_back({column, factors.contains(column) ? Reading::labels : reading});
  }

  std::vector<Column> columns = read_columns(file, requests);
  std::size_t next = 0;
  const auto take = [&] {
    NamedColumn column{std::move(columns[next]), file.names()[requests[next].column]};
    ++next;
    return column;
  };
  ModelColumns model{.response = take(), .subject = take()};
  if (time) model.time = take();
  if (!options.offset.empty()) model.offset = take();
  check_response(file, requests[0].column, model.response, options.family);
  while (next < requests.size()) {
    const bool is_declared_factor = requests[next].reading == Reading::labels;
    NamedColumn covariate = take();
    if (!is_declared_factor) check_factor(file, covariate, model.subject.labels.size());
    if (!is_left_out(file, covariate, options)) model.covariates.push_back(std::move(covariate));
  }
  return model;
}

}  // namespace geesim
