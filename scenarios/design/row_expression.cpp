#include "scenarios/design/row_expression.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "scenarios/design/covariates.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using Input = DesignExpression::Input;

constexpr std::size_t most_inputs = 64;

Input input_named(std::string_view name, const Covariates& covariates) {
  if (name.size() > 1 && name.starts_with('`')) name = name.substr(1, name.size() - 2);
  if (const std::optional<std::size_t> named = covariates.find(name)) return {.column = *named};
  const std::string word = lower_case(name);
  if (word == "time") return {Input::Source::time};
  if (word == "y") return {Input::Source::response};
  const std::size_t number = word.starts_with('x') ? parse_count(word.substr(1)).value_or(0) : 0;
  if (number >= 1 && number <= covariates.count) return {.column = number - 1};

  std::vector<std::string> known{"time", "y"};
  for (const Covariate& covariate : covariates.declared()) known.push_back(covariate.name);
  const std::string nearest = suggestion(name, known);
  throw InputError(fmt::format(
      "'{}' is no covariate{}", excerpt(name),
      nearest.empty() ? "; the names here are " + excerpt(join(known, ", "), 200) : nearest));
}

}  // namespace

DesignExpression::DesignExpression(const std::string& text, yaml::Place place, std::string path,
                                   const RowNames& names)
    : text_(text), place_(std::move(place)), path_(std::move(path)), expression_(parse(names)) {}

Expression DesignExpression::parse(const RowNames& names) {
  const Covariates& covariates = names.covariates;
  const auto slot_of = [&](std::string_view name, bool previous) -> std::size_t {
    Input input = input_named(name, covariates);
    input.previous = previous;
    const auto found = std::ranges::find(inputs_, input);
    if (found != inputs_.end()) return found - inputs_.begin();
    if (inputs_.size() == most_inputs)
      throw InputError(fmt::format("passes the limit of {} variables", most_inputs));
    inputs_.push_back(input);
    identity_ += (previous ? "previous " : "") + lower_case(name) + ", ";
    return inputs_.size() - 1;
  };
  Variables variables = names.sizes;
  variables.column = [&](std::string_view name) -> std::optional<std::size_t> {
    if (mentions("n p pi", name) && !covariates.find(name)) return std::nullopt;
    return slot_of(name, false);
  };
  variables.call = [&](std::string_view function,
                       std::string_view argument) -> std::optional<std::size_t> {
    if (function != "previous") {
      const bool is_meant = function == "lag" || function.starts_with("prev");
      if (!is_meant) return std::nullopt;
      throw InputError("there is no function '" + excerpt(function) +
                       "'; did you mean 'previous'?");
    }
    if (argument.empty() || leading_name(argument) != argument.size())
      throw InputError("previous() takes one name, as in previous(y)");
    if (!names.periods.has_past()) {
      throw InputError(
          "previous() needs 'cohort: true' under 'visits'; without it no member is seen twice");
    }
    return slot_of(argument, true);
  };
  variables.is_text = [&](std::size_t slot) {
    return inputs_[slot].source == Input::Source::covariate &&
           covariates.levels_of(inputs_[slot].column) > 0;
  };
  variables.level = [&](std::size_t slot, std::string_view word) {
    const Covariate& factor = covariates.named[inputs_[slot].column - covariates.count];
    return level_position(factor.name, factor.levels, word);
  };
  try {
    Expression expression(text_, variables);
    identity_ += "in " + expression.canonical();
    return expression;
  } catch (const InputError& error) {
    refuse(error.what());
  }
}

double DesignExpression::operator()(const Sample& sample, std::size_t row,
                                    std::size_t previous) const {
  const Panel& panel = sample.panel;
  std::array<double, most_inputs> values;
  for (std::size_t k = 0; k < inputs_.size(); ++k) {
    const Input& input = inputs_[k];
    const std::size_t at = input.previous ? previous : row;
    values[k] = at == no_row                          ? 0
                : input.source == Input::Source::time ? panel.time[at]
                : input.source == Input::Source::response
                    ? panel.response[at]
                    : covariates_of(sample)[input.column * panel.rows() + at];
  }
  return expression_(values);
}

}  // namespace geesim
