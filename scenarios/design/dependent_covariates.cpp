#include "scenarios/design/dependent_covariates.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <functional>

#include "scenarios/long_loops.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using namespace yaml;
using Source = DesignExpression::Input::Source;

/// Whether a key is a parameter of some law, and its value is no constant.
bool changes_by_row(const Node& value, const Variables& sizes) {
  if (!value.is_scalar() || value.is_none() || parse_number(value.text)) return false;
  const auto has_it = [name = lower_case(value.key)](const LawKind& kind) {
    return std::ranges::find(kind.parameters, name, &Key::name) != kind.parameters.end();
  };
  if (std::ranges::none_of(law_kinds(), has_it)) return false;
  try {
    [[maybe_unused]] const Expression constant(value.text, sizes);
    return false;
  } catch (const InputError&) {
    return true;
  }
}

}  // namespace

DependentCovariates::DependentCovariates(Node& design, const Variables& sizes) {
  Node* covariates = design.find("covariates");
  if (covariates == nullptr || !covariates->is_map() || design.find("generator") != nullptr) return;
  static const Shape common = Covariates::shape();
  take_law(*covariates, common, "design.covariates", sizes);
  Node* columns = covariates->find("columns");
  if (columns == nullptr || !columns->is_map()) return;
  for (Node& entry : columns->children) {
    take_law(entry, common.parts[0].find("columns")->shape.parts[0],
             child_path("design.covariates.columns", entry.key), sizes);
  }
}

void DependentCovariates::take_law(Node& entry, const Shape& shape, const std::string& path,
                                   const Variables& sizes) {
  const auto changes = [&](const Node& value) { return changes_by_row(value, sizes); };
  if (!entry.is_map() || std::ranges::none_of(entry.children, changes)) return;
  const LawKind& kind = law_kinds()[resolve(entry, shallow(shape), path).count()];
  const std::vector<std::string>& movable = kind.movable.parameters;
  MovedLaw law{&kind, path};
  for (const std::string& name : movable) {
    const Key& key = *std::ranges::find(kind.parameters, name, &Key::name);
    const Node* given = entry.find(name);
    if (given != nullptr && !given->is_none() && !changes(*given)) {
      resolve(*given, key.shape, child_path(path, name), sizes);
    }
    law.written.push_back(
        given != nullptr && !given->is_none() ? *given : scalar(key.fallback, entry.place));
    law.ranges.push_back(key.shape.range);
    entry.erase(name);
  }
  for (const Node& value : entry.children) {
    if (!changes(value)) continue;
    value.place.refuse(
        child_path(path, value.key),
        fmt::format("must be a number, not '{}'; {} of the {} law may change from row to row",
                    value.text, movable.empty() ? "no parameter" : "only " + join(movable, " and "),
                    kind.name));
  }
  entry.put("law", scalar(kind.movable.from_normal ? "normal" : kind.name, entry.place));
  laws_.push_back(std::move(law));
}

void DependentCovariates::read(const RowNames& names, DesignDescription& description) {
  const Covariates& covariates = names.covariates;
  periods_ = names.periods;
  std::vector<Step> steps;
  for (std::size_t k = 0; k < laws_.size(); ++k) {
    MovedLaw& law = laws_[k];
    std::vector<std::string> words;
    for (const std::string& name : law.kind->movable.parameters) {
      const Node& written = law.written[words.size()];
      law.parameters.emplace_back(written.text, written.place, child_path(law.path, name), names);
      words.push_back(name + " " + written.text);
    }
    std::vector<std::string> columns;
    for (const ColumnRange& range : covariates.with_law_of(law.path)) {
      columns.push_back(covariates.name_of(range));
      for (std::size_t j = range.first; j < range.end; ++j) steps.push_back({j, k});
    }
    if (columns.empty()) continue;
    description.say(fmt::format("Row by row, the law of {} then becomes {}, with {}",
                                join(columns, ", "), law.kind->name, join(words, " and ")));
  }
  // By name, so that the order of writing is no part of the design's identity.
  const auto name_of = [&](const Step& step) {
    return covariates.name_of({step.column, step.column + 1});
  };
  std::ranges::sort(steps, {}, name_of);
  std::string identity;
  for (const Step& step : steps) {
    identity += name_of(step) + " " + laws_[step.law].kind->name;
    for (const DesignExpression& parameter : laws_[step.law].parameters)
      identity += " (" + parameter.identity() + ")";
  }
  if (steps.empty()) return;
  description.identify("covariates.moved", fmt::format("{:016x}", digest(identity)));
  description.stored_values += steps.size();
  split_at_response(in_order(steps, covariates), covariates);
}

std::vector<DesignExpression::Input> DependentCovariates::inputs_of(const Step& step) const {
  std::vector<DesignExpression::Input> inputs;
  for (const DesignExpression& parameter : laws_[step.law].parameters) {
    inputs.insert(inputs.end(), parameter.inputs().begin(), parameter.inputs().end());
  }
  return inputs;
}

// A depth-first search, in which a covariate that is met again on the way down closes a cycle.
std::vector<DependentCovariates::Step> DependentCovariates::in_order(
    const std::vector<Step>& steps, const Covariates& covariates) const {
  constexpr std::size_t longest_chain = 1000;
  std::vector<const Step*> waiting(covariates.size());
  for (const Step& step : steps) waiting[step.column] = &step;
  std::vector<Step> ordered;
  std::vector<std::string> chain;
  const std::function<void(std::size_t)> visit = [&](std::size_t column) {
    if (waiting[column] == nullptr) return;
    const Step& step = *waiting[column];
    chain.push_back(covariates.name_of({column, column + 1}));
    for (const DesignExpression& parameter : laws_[step.law].parameters) {
      if (chain.size() > longest_chain)
        parameter.refuse(fmt::format("ends a chain of more than {} covariates", longest_chain));
      for (const DesignExpression::Input& input : parameter.inputs()) {
        if (input.previous || input.source == Source::time) continue;
        if (input.source == Source::response) {
          parameter.refuse(
              "cannot use y, which is drawn after the covariates; did you mean 'previous(y)'?");
        }
        const std::string name = covariates.name_of({input.column, input.column + 1});
        if (const auto start = std::ranges::find(chain, name); start != chain.end()) {
          parameter.refuse(
              fmt::format("{0} depends on itself ({1} needs {0}); did you mean 'previous({0})'?",
                          name, join(std::span(start, chain.end()), " needs ")));
        }
        visit(input.column);
      }
    }
    chain.pop_back();
    ordered.push_back(step);
    waiting[column] = nullptr;
  };
  for (const Step& step : steps) visit(step.column);
  return ordered;
}

void DependentCovariates::split_at_response(const std::vector<Step>& steps,
                                            const Covariates& covariates) {
  std::vector<bool> follows(covariates.size());
  const auto carries_response = [&](const DesignExpression::Input& input) {
    return input.source == Source::response ||
           (input.source == Source::covariate && follows[input.column]);
  };
  for (bool grew = true; std::exchange(grew, false);) {
    for (const Step& step : steps) {
      if (follows[step.column] || std::ranges::none_of(inputs_of(step), carries_response)) continue;
      follows[step.column] = grew = true;
    }
  }
  for (const Step& step : steps) {
    (follows[step.column] ? after_response_ : before_response_).push_back(step);
  }
}

bool DependentCovariates::follows_response(std::size_t column) const {
  return std::ranges::find(after_response_, column, &Step::column) != after_response_.end();
}

void DependentCovariates::take(const Step& step, Sample& sample, std::size_t row,
                               std::size_t previous) const {
  const MovedLaw& law = laws_[step.law];
  std::array<double, 2> values{};
  for (std::size_t k = 0; k < law.parameters.size(); ++k) {
    values[k] = law.parameters[k](sample, row, previous);
    if (values[k] >= law.ranges[k].least && values[k] <= law.ranges[k].most) continue;
    law.parameters[k].refuse(fmt::format("must be {}, but came to {:g} in a row at time {:g}",
                                         describe(number_shape(law.ranges[k])), values[k],
                                         sample.panel.time[row]));
  }
  double& x = covariates_of(sample)[step.column * sample.panel.rows() + row];
  x = law.kind->movable.value(x, values[0], values[1]);
  if (!std::isnan(x)) return;
  const std::vector<std::string>& names = law.kind->movable.parameters;
  law.written[0].place.refuse(
      law.path, fmt::format("no {} law has the {} {:g} and the {} {:g}, as in a row at time {:g}",
                            law.kind->name, names.front(), values[0], names.back(), values[1],
                            sample.panel.time[row]));
}

void DependentCovariates::move(Sample& sample) const {
  const Panel& panel = sample.panel;
  for (std::size_t i = 0; !before_response_.empty() && i < panel.subjects(); ++i) {
    const std::size_t first = panel.first_row[i];
    const std::size_t members = periods_.members_of(panel.first_row[i + 1] - first);
    for (std::size_t row = first; row < panel.first_row[i + 1]; ++row) {
      check_interruption_at(row);
      for (const Step& step : before_response_) {
        take(step, sample, row, row < first + members ? no_row : row - members);
      }
    }
  }
}

void DependentCovariates::move_after_response(Sample& sample, std::size_t row,
                                              std::size_t previous) const {
  for (const Step& step : after_response_) take(step, sample, row, previous);
}

}  // namespace geesim
