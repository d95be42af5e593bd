#include "panel/model/response.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "families/family.hpp"
#include "support/encoding.hpp"

namespace geesim {
namespace {

bool is_count(double value) { return value >= 0 && value == std::floor(value); }

/// Refuses the first line of the file on which the objection to the value is not empty.
template <typename Objection>
void check_each(const Dataset& data, const std::string& name, std::span<const double> values,
                Objection objection) {
  std::optional<std::size_t> first;
  for (std::size_t row = 0; row < values.size(); ++row) {
    if (first && data.lines[*first] < data.lines[row]) continue;
    if (!std::string_view(objection(values[row], row)).empty()) first = row;
  }
  if (!first) return;
  throw InputError(fmt::format("{}:{}: column '{}': {} {}", data.origin, data.lines[*first],
                               excerpt(name), values[*first], objection(values[*first], *first)));
}

std::vector<double> take_weights(NamedColumn& weights, const char* kind, Dataset& data) {
  check_each(data, weights.name, weights.values, [](double weight, std::size_t) {
    return weight > 0 ? "" : "is negative, as a weight cannot be";
  });
  data.sizes.push_back(kind + weights.name);
  return std::move(weights.values);
}

/// Outcomes that are coded 1 and 2 become labels.
void read_ones_and_twos(NamedColumn& column, std::vector<double>& response) {
  const std::size_t twos = std::count(response.begin(), response.end(), 2.0);
  const std::size_t ones = std::count(response.begin(), response.end(), 1.0);
  if (!column.labels.empty() || twos == 0 || ones + twos < response.size()) return;
  column.labels = {"1", "2"};
  for (double& value : response) value -= 1;
}

/// Turns the numbers of successes into their shares.
void set_trials(NamedColumn& trials, Dataset& data) {
  Panel& panel = data.panel;
  check_each(data, data.response_name, panel.response, [](double successes, std::size_t) {
    return is_count(successes) ? "" : "is not a count; with totals, give the number of successes";
  });
  check_each(data, trials.name, trials.values, [&](double total, std::size_t row) -> std::string {
    if (!is_count(total) || total == 0) return "is not a number of trials";
    return total < panel.response[row]
               ? fmt::format("is less than the {} successes", panel.response[row])
               : "";
  });
  data.sizes.push_back("totals " + trials.name);
  panel.trials = std::move(trials.values);
  for (std::size_t row = 0; row < panel.rows(); ++row) panel.response[row] /= panel.trials[row];
}

/// The reference is the outcome that counts as 0.
void code_events(const NamedColumn& column, const DataOptions& options, Dataset& data) {
  const std::vector<std::string> labels =
      column.labels.empty() ? std::vector<std::string>{"0", "1"} : column.labels;
  if (labels.size() != 2) {
    throw InputError(fmt::format("{}: a binomial response has two values, but column '{}' has {}",
                                 data.origin, column.name, first_few(labels)));
  }
  const std::size_t reference = reference_level(options, column.name, labels);
  if (reference == 1) {
    for (double& value : data.panel.response) value = 1 - value;
  }
  if (reference == 0 && column.labels.empty()) return;
  data.notes.push_back(fmt::format("the response counts '{}' as 1 and '{}' as 0",
                                   labels[1 - reference], labels[reference]));
}

void check_outcomes(const DataOptions& options, const Dataset& data) {
  const FamilyKind& family = kind_of(options.family);
  if (family.outcomes == Outcomes::real) return;
  check_each(data, data.response_name, data.panel.response, [&](double value, std::size_t) {
    std::string objection = family.objection_to(value);
    if (!objection.empty() && family.outcomes == Outcomes::binary && value > 0) {
      objection += fmt::format("; for successes out of a total, name the totals in {}trials",
                               options.csv.option_prefix);
    }
    return objection;
  });
}

void check_response_varies(const Dataset& data) {
  const auto [least, most] =
      std::minmax_element(data.panel.response.begin(), data.panel.response.end());
  if (*least < *most) return;
  throw InputError(
      fmt::format("{}: the response '{}' is {} in every row, so there is nothing to fit",
                  data.origin, excerpt(data.response_name), *least));
}

}  // namespace

void set_response(const ModelPlan& plan, ModelColumns& model, const DataOptions& options,
                  Dataset& data) {
  const std::vector<Variable>& parts = plan.formula.response;
  const auto columns = data_of(model.response, plan.covariates.size());
  std::vector<Covariate> covariates = plan.covariates;
  for (const auto& [position, column] : model.response) covariates[position].levels = column.labels;
  const auto values_of = [&](Variable part) {
    part.bind(covariates);
    std::vector<double> buffer;
    const std::span<const double> values = finite_values(part, covariates, columns, buffer);
    return std::vector(values.begin(), values.end());
  };
  data.response_name = parts[0].label;
  data.panel.response = values_of(parts[0]);
  const bool is_binomial = kind_of(options.family).outcomes == Outcomes::binary;
  const std::string& prefix = options.csv.option_prefix;
  if (parts.size() == 2) {
    if (model.trials) throw InputError(fmt::format("give cbind() or {}trials, not both", prefix));
    model.trials = {{values_of(parts[1])}, parts[0].label + " + " + parts[1].label};
    for (std::size_t row = 0; row < data.panel.rows(); ++row) {
      model.trials->values[row] += data.panel.response[row];
    }
  }
  if (model.trials) {
    if (!is_binomial) throw InputError(fmt::format("totals need {}family binomial", prefix));
    set_trials(*model.trials, data);
  } else {
    NamedColumn& column = model.response[parts[0].inputs[0]];
    if (is_binomial && !parts[0].value) read_ones_and_twos(column, data.panel.response);
    if (parts[0].value || column.labels.empty()) check_outcomes(options, data);
    if (is_binomial && !parts[0].value) code_events(column, options, data);
  }
  check_response_varies(data);
  if (model.weights) data.panel.weight = take_weights(*model.weights, "weights ", data);
  if (model.sampling_weights) {
    data.panel.sampling_weight = take_weights(*model.sampling_weights, "sampling weights ", data);
  }
}

}  // namespace geesim
