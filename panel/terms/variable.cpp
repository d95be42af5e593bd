#include "panel/terms/variable.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>

#include "geesim/error.hpp"
#include "panel/cells.hpp"
#include "panel/csv_file.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

std::string unquoted_name(std::string_view name) {
  const bool is_quoted = name.size() > 1 && name.starts_with('`') && name.ends_with('`');
  return cell_label(is_quoted ? name.substr(1, name.size() - 2) : name);
}

double sample_mean(std::vector<double>& x) {
  const auto n = static_cast<double>(x.size());
  const double rough = std::accumulate(x.begin(), x.end(), 0.0) / n;
  double excess = 0;
  for (const double value : x) excess += value - rough;
  return rough + excess / n;
}

double sample_sd(std::vector<double>& x) {
  const double mean = sample_mean(x);
  double squares = 0;
  for (const double value : x) squares += (value - mean) * (value - mean);
  return std::sqrt(squares / (static_cast<double>(x.size()) - 1));
}

double sample_median(std::vector<double>& x) {
  std::sort(x.begin(), x.end());
  return (x[(x.size() - 1) / 2] + x[x.size() / 2]) / 2;
}

/// Lets an expression call mean(x) and its like. min() and max() of two values keep their meaning.
void allow_summaries(Variables& variables, std::size_t first_column,
                     std::vector<Variable::Summary>& found) {
  using Values = std::vector<double>;
  static const std::map<std::string_view, double (*)(Values&)> known{
      {"mean", sample_mean},
      {"sd", sample_sd},
      {"median", sample_median},
      {"min", [](Values& x) { return *std::min_element(x.begin(), x.end()); }},
      {"max", [](Values& x) { return *std::max_element(x.begin(), x.end()); }}};
  variables.call = [&variables, &found, first_column](
                       std::string_view function,
                       std::string_view text) -> std::optional<std::size_t> {
    const auto summary = known.find(function);
    if (summary == known.end()) return std::nullopt;
    const std::vector<std::string_view> arguments = split_outside(text, ',');
    if (arguments.size() > (arguments.back().starts_with("na.rm") ? 2 : 1)) return std::nullopt;
    Variables inner = variables;
    inner.may_give_words = false;
    Expression argument(arguments[0], inner);
    found.push_back({summary->second, std::move(argument)});
    return first_column + found.size() - 1;
  };
}

void evaluate_rows(const Expression& expression, const std::vector<std::size_t>& inputs,
                   const std::vector<double>& summaries, CovariateData data,
                   std::vector<double>& values) {
  values.resize(data[inputs[0]].size());
  std::vector<double> row(inputs.size());
  row.insert(row.end(), summaries.begin(), summaries.end());
  for (std::size_t i = 0; i < values.size(); ++i) {
    for (std::size_t j = 0; j < inputs.size(); ++j) row[j] = data[inputs[j]][i];
    values[i] = expression(row);
  }
}

/// A summary that lies within another comes before it.
std::vector<double> summaries_in(const Variable& variable, CovariateData data) {
  std::vector<double> results = variable.summary_values;
  std::vector<double> values;
  while (results.size() < variable.summaries.size()) {
    const Variable::Summary& summary = variable.summaries[results.size()];
    evaluate_rows(summary.argument, variable.inputs, results, data, values);
    const bool is_known = !values.empty() && std::none_of(values.begin(), values.end(),
                                                          [](double x) { return std::isnan(x); });
    results.push_back(is_known ? summary.of(values) : std::nan(""));
  }
  return results;
}

Coding in_their_order(std::vector<std::string> levels) {
  Coding coding{std::move(levels), {}};
  coding.keys.resize(coding.levels.size());
  std::iota(coding.keys.begin(), coding.keys.end(), 0.0);
  return coding;
}

Coding in_order_of_names(const std::vector<std::string>& words) {
  std::map<std::pair<std::string, std::string>, double> sorted;
  for (const std::string& word : words)
    sorted.emplace(std::pair(natural_key(word), word), static_cast<double>(sorted.size()));
  Coding coding;
  for (const auto& [names, key] : sorted) {
    coding.levels.push_back(names.second);
    coding.keys.push_back(key);
  }
  return coding;
}

/// The numbers that factor() may meet: those of the data, or else those that its own levels or its
/// one covariate's values allow.
std::vector<double> possible_numbers(const Variable& variable, const Covariate& first_input) {
  if (!variable.value && !first_input.values.empty()) return first_input.values;
  if (!variable.categories.seen.empty()) return variable.categories.seen;
  std::set<double> numbers;
  for (const std::string& level : variable.categories.levels) {
    if (const std::optional<double> number = parse_number(level)) numbers.insert(*number);
  }
  if (numbers.empty() && variable.value && variable.inputs.size() == 1 &&
      variable.summaries.empty()) {
    const Coding codes = in_their_order(first_input.levels);
    for (const double x : codes.keys.empty() ? first_input.values : codes.keys) {
      if (const double number = (*variable.value)({&x, 1}); std::isfinite(number))
        numbers.insert(number);
    }
  }
  return {numbers.begin(), numbers.end()};
}

}  // namespace

void Variable::read_value(std::string_view text, const CovariateNames& names) {
  source = text;
  Variables variables{.may_give_words = true};
  variables.level = [](std::size_t, std::string_view) { return 0.0; };
  variables.column = [&](std::string_view name) -> std::optional<std::size_t> {
    if (name == "pi" && !names.has(name)) return std::nullopt;
    const std::size_t covariate = names.find(name);
    const std::size_t slot = std::find(inputs.begin(), inputs.end(), covariate) - inputs.begin();
    if (slot == inputs.size()) inputs.push_back(covariate);
    return slot;
  };
  allow_summaries(variables, 0, summaries);
  value.emplace(source, variables);
}

void Variable::bind(std::span<const Covariate> covariates) {
  if (!value) return;
  std::vector<Covariate> own;
  for (const std::size_t input : inputs)
    own.push_back({covariates[input].name, covariates[input].levels});
  const CovariateNames names(own);
  Variables variables{.may_give_words =
                          kind == Kind::arithmetic || (kind == Kind::factor && !categories.cuts())};
  variables.column = [&](std::string_view name) -> std::optional<std::size_t> {
    if (name == "pi" && !names.has(name)) return std::nullopt;
    return names.find(name);
  };
  variables.is_text = [&](std::size_t slot) {
    return slot < own.size() && !own[slot].levels.empty();
  };
  variables.level = [&](std::size_t slot, std::string_view word) {
    return level_position(own[slot].name, own[slot].levels, cell_label(word));
  };
  summaries.clear();
  allow_summaries(variables, inputs.size(), summaries);
  try {
    value.emplace(source, variables);
  } catch (const InputError& error) {
    const auto factor = std::find_if(own.begin(), own.end(),
                                     [](const Covariate& one) { return !one.levels.empty(); });
    if (factor == own.end() || has_words()) throw;
    throw InputError(fmt::format("{}; '{}' is a factor ({})", error.what(), excerpt(factor->name),
                                 first_few(factor->levels, 3)));
  }
}

Coding Variable::coding(std::span<const Covariate> covariates) const {
  const Covariate& covariate = covariates[inputs[0]];
  Coding all;
  if (kind == Kind::basis) return all;
  if (categories.cuts()) {
    all = categories.interval_coding();
  } else if (!value && !covariate.levels.empty()) {
    all = in_their_order(covariate.levels);
  } else if (value && value->is_logical()) {
    all = in_their_order({"FALSE", "TRUE"});
  } else if (value && !value->words().empty()) {
    all = in_order_of_names(value->words());
  } else if (kind == Kind::factor) {
    all.keys = possible_numbers(*this, covariate);
    for (const double key : all.keys) all.levels.push_back(canonical_number(key));
  } else {
    return all;
  }
  if (all.levels.empty()) {
    throw InputError(fmt::format("'{}' needs {}", excerpt(label),
                                 categories.cuts()
                                     ? "its breaks here, as in c(0, 18, 65, Inf)"
                                     : "a column with a fixed list of values, or levels = c(...)"));
  }
  return categories.arranged(std::move(all), label);
}

void Variable::fix_summaries(CovariateData data) {
  if (summary_values.size() == summaries.size()) return;
  if (std::any_of(inputs.begin(), inputs.end(), [&](std::size_t j) { return data[j].empty(); })) {
    throw InputError(fmt::format("'{}' needs data for its summary; write a number in its place",
                                 excerpt(label)));
  }
  summary_values = summaries_in(*this, data);
}

std::span<const double> Variable::values(CovariateData data, std::vector<double>& buffer) const {
  if (!value) return data[inputs[0]];
  evaluate_rows(*value, inputs, summaries_in(*this, data), data, buffer);
  return buffer;
}

CovariateNames::CovariateNames(std::span<const Covariate> covariates) : covariates_(covariates) {
  for (std::size_t j = 0; j < covariates.size(); ++j) {
    if (!covariates[j].name.empty()) by_lower_case_.emplace(lower_case(covariates[j].name), j);
  }
}

bool CovariateNames::has(std::string_view name) const {
  return by_lower_case_.contains(lower_case(unquoted_name(name)));
}

std::size_t CovariateNames::find(std::string_view name) const {
  const std::string label = unquoted_name(name);
  std::vector<std::size_t> exact;
  std::vector<std::size_t> loose;
  for (auto [entry, end] = by_lower_case_.equal_range(lower_case(label)); entry != end; ++entry) {
    (covariates_[entry->second].name == label ? exact : loose).push_back(entry->second);
  }
  const std::vector<std::size_t>& found = exact.empty() ? loose : exact;
  if (found.size() == 1) return found[0];
  if (!found.empty()) {
    throw InputError(fmt::format("two columns are named '{}'; rename one", excerpt(label)));
  }
  std::vector<std::string> known;
  for (const Covariate& covariate : covariates_) {
    if (!covariate.name.empty()) known.push_back(formula_name(covariate.name));
  }
  throw InputError(fmt::format("'{}' is not one of the columns {}{}", excerpt(label),
                               first_few(known, 12), suggestion(label, known)));
}

std::string formula_name(const std::string& name) {
  return leading_name(name) == name.size() && name != "." ? name : "`" + name + "`";
}

Variable plain_variable(std::span<const Covariate> covariates, std::size_t position) {
  return {.label = covariates[position].name, .inputs = {position}};
}

}  // namespace geesim
