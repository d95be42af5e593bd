#include "panel/model/model_columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "families/family.hpp"
#include "geesim/error.hpp"
#include "panel/cells.hpp"
#include "panel/model/label_order.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

bool is_present(double value) { return !std::isnan(value); }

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
  throw InputError(
      fmt::format("{0}: column '{1}' holds text with {2} different values ({3}); make it plain "
                  "numbers, or list it "
                  "in {4}exclude, or in {4}factors if these are categories",
                  file.origin(), excerpt(factor.name), labels.size(), first_few(labels, 3),
                  file.options().option_prefix));
}

/// An empty column would drop every row, and a column of ones by that name is the intercept itself.
bool is_left_out(CsvFile& file, const NamedColumn& column, const Formula& formula) {
  const std::vector<double>& values = column.values;
  if (formula.has_dot && std::none_of(values.begin(), values.end(), is_present)) {
    file.notes.push_back(fmt::format("column '{}' has no values and was skipped", column.name));
    return true;
  }
  return formula.intercept && lower_case(column.name) == "intercept" &&
         std::all_of(values.begin(), values.end(), [](double value) { return value == 1; });
}

/// A column that only factor() reads need not hold numbers, and one that arithmetic reads must.
std::map<std::size_t, Reading> covariate_readings(const ModelPlan& plan) {
  std::map<std::size_t, Reading> readings;
  for (const Product& term : plan.formula.terms) {
    for (const std::size_t position : term) {
      const Variable& variable = plan.formula.variables[position];
      for (const std::size_t column : variable.inputs) {
        Reading& reading = readings.try_emplace(column, Reading::labels).first->second;
        const bool wants_labels = variable.kind == Variable::Kind::factor && !variable.value;
        if (!wants_labels && !plan.factors.contains(column)) {
          reading = Reading::any;
        }
      }
    }
  }
  for (const Variable& offset : plan.formula.offsets) {
    for (const std::size_t column : offset.inputs) {
      readings[column] = offset.has_words() ? Reading::any : Reading::numbers;
    }
  }
  return readings;
}

/// Pairs of labels, in the order of the first and then of the second.
NamedColumn paired(const NamedColumn& first, const NamedColumn& second) {
  std::map<std::pair<double, double>, double> position_of;
  NamedColumn both{{first.values}, first.name + "," + second.name};
  for (std::size_t row = 0; row < both.values.size(); ++row) {
    both.values[row] += second.values[row];
    if (is_present(both.values[row])) position_of[{first.values[row], second.values[row]}];
  }
  for (auto& [pair, position] : position_of) {
    position = static_cast<double>(both.labels.size());
    both.labels.push_back(first.labels[static_cast<std::size_t>(pair.first)] + "/" +
                          second.labels[static_cast<std::size_t>(pair.second)]);
  }
  for (std::size_t row = 0; row < both.values.size(); ++row) {
    if (!is_present(both.values[row])) continue;
    both.values[row] = position_of[{first.values[row], second.values[row]}];
  }
  return both;
}

/// Rows that are dropped later count too, so that a missed visit still lengthens the lag.
NamedColumn number_the_visits(const Column& subject) {
  NamedColumn time;
  std::vector<double> seen(subject.labels.size());
  for (const double label : subject.values) {
    time.values.push_back(is_present(label) ? ++seen[static_cast<std::size_t>(label)] : 0);
  }
  return time;
}

}  // namespace

std::vector<NamedColumn*> ModelColumns::all() {
  std::vector<NamedColumn*> columns;
  for (auto& [position, column] : response) columns.push_back(&column);
  columns.insert(columns.end(), {&subject, &time});
  for (std::optional<NamedColumn>* column : {&member, &weights, &sampling_weights, &trials}) {
    if (*column) columns.push_back(&**column);
  }
  for (auto& [position, column] : covariates) columns.push_back(&column);
  if (!frame) return columns;
  for (auto& [position, column] : *frame) columns.push_back(&column);
  return columns;
}

ModelColumns read_model_columns(CsvFile& file, const DataOptions& options, ModelPlan& plan) {
  ModelColumns model;
  std::vector<ColumnRequest> requests;
  std::vector<NamedColumn*> targets;
  const auto request = [&](std::size_t column, Reading reading, NamedColumn& target) {
    const bool is_ordered = plan.levels.contains(column) && reading != Reading::numbers;
    requests.push_back({column, is_ordered ? Reading::labels : reading});
    targets.push_back(&target);
  };
  const std::vector<Variable>& response = plan.formula.response;
  const bool may_be_labels = kind_of(options.family).outcomes == Outcomes::binary &&
                             response.size() == 1 && !response[0].value && !plan.trials;
  for (const Variable& part : response) {
    for (const std::size_t column : part.inputs) {
      request(column, may_be_labels || part.has_words() ? Reading::any : Reading::numbers,
              model.response[column]);
    }
  }
  std::vector<NamedColumn> subject(plan.subject.size());
  for (std::size_t k = 0; k < subject.size(); ++k) {
    request(plan.subject[k], Reading::labels, subject[k]);
  }
  if (plan.time) request(*plan.time, Reading::times, model.time);
  if (plan.member) request(*plan.member, Reading::labels, model.member.emplace());
  if (plan.sampling_weights)
    request(*plan.sampling_weights, Reading::numbers, model.sampling_weights.emplace());
  if (plan.weights) request(*plan.weights, Reading::numbers, model.weights.emplace());
  if (plan.trials) request(*plan.trials, Reading::numbers, model.trials.emplace());
  const std::map<std::size_t, Reading> readings = covariate_readings(plan);
  for (const auto& [column, reading] : readings) request(column, reading, model.covariates[column]);
  if (plan.frame) {
    ColumnTable& frame = model.frame.emplace();
    for (const std::size_t column : *plan.frame) {
      if (model.response.contains(column)) continue;
      request(column, plan.factors.contains(column) ? Reading::labels : Reading::any,
              frame[column]);
    }
  }

  std::vector<Column> columns = read_columns(file, requests);
  for (std::size_t j = 0; j < columns.size(); ++j) {
    *targets[j] = {std::move(columns[j]), file.names()[requests[j].column]};
    order_labels(file, plan, requests[j].column, *targets[j]);
  }
  if (plan.time) labels_to_times(file, plan, model.time);
  model.subject = std::move(subject[0]);
  for (std::size_t k = 1; k < subject.size(); ++k)
    model.subject = paired(model.subject, subject[k]);
  if (!plan.time) model.time = number_the_visits(model.subject);
  for (const auto& [column, reading] : readings) {
    if (reading == Reading::any) {
      check_factor(file, model.covariates[column], model.subject.labels.size());
    }
    if (reading != Reading::numbers && is_left_out(file, model.covariates[column], plan.formula)) {
      remove_terms_with(column, plan.formula);
      model.covariates.erase(column);
    }
  }
  return model;
}

std::vector<std::span<const double>> data_of(const ColumnTable& table, std::size_t count) {
  std::vector<std::span<const double>> data(count);
  for (const auto& [position, column] : table) data[position] = column.values;
  return data;
}

void remove_terms_with(std::size_t column, Formula& formula) {
  std::erase_if(formula.terms, [&](const Product& term) {
    return std::any_of(term.begin(), term.end(), [&](std::size_t variable) {
      const std::vector<std::size_t>& inputs = formula.variables[variable].inputs;
      return std::find(inputs.begin(), inputs.end(), column) != inputs.end();
    });
  });
}

}  // namespace geesim
