#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "inference/contrast.hpp"
#include "panel/terms/column_choice.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using Weights = std::vector<Contrast::Weight>;

/// States that a term has no effect on average over the variables with which it interacts: over a
/// factor's levels with equal weights, and over a number's values in the data. No choice of a
/// reference level or an origin changes that hypothesis.
///
/// A column of an interaction is a product of one column of each of its variables. Its weight in a
/// contrast is likewise the product of one weight for each: a difference between levels for the
/// term's own variables, and a mean for the others.
class MarginalEffects {
 public:
  MarginalEffects(const ModelMatrix& model, std::span<const Term> terms) : model_(model) {
    std::map<std::string_view, std::size_t> by_name;
    for (std::size_t j = 0; j < terms.size(); ++j) by_name.emplace(terms[j].name, j);
    for (const Term& column : model.columns()) {
      const auto found = by_name.find(column.name);
      position_.push_back(found == by_name.end() ? std::nullopt : std::optional(found->second));
    }
    const std::vector<Product>& products = model.formula().terms;
    for (std::size_t t = 0; t < products.size(); ++t) {
      by_label_.emplace(model.formula().label(products[t]), t);
      if (products[t].size() > 1) interactions_.push_back(t);
    }
  }

  /// Nothing unless the term of this label lies within an interaction.
  [[nodiscard]] std::vector<Contrast> of(const std::string& label) const {
    const auto found = by_label_.find(label);
    if (found == by_label_.end() || above(found->second).empty()) return {};
    const std::size_t term = found->second;
    const auto [first, end] = model_.columns_of(term);
    const bool has_reference_column = model_.parts_of(term).size() == 1 &&
                                      is_factor(model_.parts_of(term)[0].variable) &&
                                      model_.parts_of(term)[0].first_level == 0;
    std::vector<Contrast> rows;
    for (std::size_t column = has_reference_column ? 1 : 0; column < end - first; ++column) {
      Contrast& row = rows.emplace_back();
      add(term, term, column, row.weights);
      for (const std::size_t higher : above(term)) add(higher, term, column, row.weights);
    }
    return rows;
  }

  /// Whether the term is made of factors, and lies within an interaction of factors.
  [[nodiscard]] bool crosses_factors(const std::string& label) const {
    const auto found = by_label_.find(label);
    if (found == by_label_.end()) return false;
    const std::vector<std::size_t> higher = above(found->second);
    return std::any_of(higher.begin(), higher.end(), [&](std::size_t term) {
      const Product& product = model_.formula().terms[term];
      return std::all_of(product.begin(), product.end(), [&](auto v) { return is_factor(v); });
    });
  }

 private:
  [[nodiscard]] bool is_factor(std::size_t variable) const {
    return !model_.levels_of(variable).empty();
  }

  [[nodiscard]] std::vector<std::size_t> above(std::size_t term) const {
    const Product& own = model_.formula().terms[term];
    std::vector<std::size_t> higher;
    for (const std::size_t t : interactions_) {
      const Product& other = model_.formula().terms[t];
      if (t != term && std::includes(other.begin(), other.end(), own.begin(), own.end())) {
        higher.push_back(t);
      }
    }
    return higher;
  }

  /// For each variable of a term, the level or the basis column that one of its columns takes.
  [[nodiscard]] std::map<std::size_t, std::size_t> levels_at(std::size_t term,
                                                             std::size_t column) const {
    std::map<std::size_t, std::size_t> levels;
    for (const ModelMatrix::Part& part : model_.parts_of(term)) {
      const std::size_t width = is_factor(part.variable)
                                    ? model_.levels_of(part.variable).size() - part.first_level
                                    : model_.formula().variables[part.variable].basis.columns;
      levels[part.variable] = part.first_level + column % width;
      column /= width;
    }
    return levels;
  }

  /// A number that has no term of its own has no column to average, and is left at 0.
  void average(std::size_t variable, std::size_t level, Contrast::Weight& entry) const {
    if (is_factor(variable)) {
      entry.weight /= static_cast<double>(model_.levels_of(variable).size());
      return;
    }
    const auto main = by_label_.find(model_.formula().variables[variable].label);
    std::optional<std::size_t> column;
    if (main != by_label_.end()) column = position_[model_.columns_of(main->second).first + level];
    if (column) entry.at_mean_of.push_back(*column);
    if (!column) entry.weight = 0;
  }

  /// Adds the weights of the columns of `other` in the contrast for one column of `term`.
  void add(std::size_t other, std::size_t term, std::size_t column, Weights& weights) const {
    const std::map<std::size_t, std::size_t> tested = levels_at(term, column);
    const auto is_difference = [&](std::size_t variable) {
      const auto parts = model_.parts_of(term);
      return is_factor(variable) && std::any_of(parts.begin(), parts.end(), [&](const auto& part) {
               return part.variable == variable && (part.first_level == 1 || parts.size() == 1);
             });
    };
    const auto [first, end] = model_.columns_of(other);
    for (std::size_t j = first; j < end; ++j) {
      const std::optional<std::size_t> position = position_[j];
      if (!position) continue;
      Contrast::Weight entry{*position};
      for (const auto& [variable, level] : levels_at(other, j - first)) {
        const auto own = tested.find(variable);
        if (own == tested.end()) {
          average(variable, level, entry);
        } else if (level != own->second) {
          entry.weight *= level == 0 && is_difference(variable) ? -1 : 0;
        }
      }
      if (entry.weight != 0) weights.push_back(std::move(entry));
    }
  }

  const ModelMatrix& model_;
  std::vector<std::optional<std::size_t>> position_;  ///< Of each model column, among the terms.
  std::map<std::string, std::size_t> by_label_;
  std::vector<std::size_t> interactions_;
};

/// The columns of each of the formula's terms, in their order.
using ColumnGroups = std::vector<std::pair<std::string, std::vector<std::size_t>>>;

ColumnGroups column_groups(std::span<const Term> terms) {
  ColumnGroups groups;
  for (std::size_t j = 0; j < terms.size(); ++j) {
    const std::string& label = terms[j].group.empty() ? terms[j].name : terms[j].group;
    if (groups.empty() || groups.back().first != label) groups.push_back({label, {}});
    groups.back().second.push_back(j);
  }
  return groups;
}

std::vector<Contrast> rows_for(const ColumnGroups::value_type& group,
                               const std::optional<MarginalEffects>& margins) {
  std::vector<Contrast> rows = margins ? margins->of(group.first) : std::vector<Contrast>();
  if (!rows.empty()) return rows;
  for (const std::size_t column : group.second) rows.push_back({.weights = {{column}}});
  return rows;
}

/// The same key for "arm:time" and "factor(time):arm".
std::string key_without_factor(std::string_view label) {
  std::vector<std::string> parts;
  for (std::string_view part : split_outside(label, ':')) {
    if (part.starts_with("factor(") && part.ends_with(')')) part = part.substr(7, part.size() - 8);
    parts.emplace_back(part);
  }
  return loose_key(join(parts, ":"));
}

/// A lone column of a factor also goes by the factor's name.
std::string key_without_level(std::string_view label) {
  return key_without_factor(label.substr(0, find_outside(label, '=')));
}

const ColumnGroups::value_type* find_group(const ColumnGroups& groups, std::string_view name) {
  for (const auto& group : groups) {
    if (group.first == name) return &group;
  }
  if (find_outside(name, '=') < name.size()) return nullptr;
  for (const auto key : {loose_key, key_without_factor, key_without_level}) {
    const std::string wanted = key(name);
    for (const auto& group : groups) {
      if (key(group.first) == wanted) return &group;
    }
  }
  return nullptr;
}

/// Says which term was meant if the text is one name, and else what is wrong with it as a contrast.
Contrast read_row(std::string_view text, std::span<const Term> terms, const ColumnGroups& groups) {
  try {
    return read_contrast(text, terms);
  } catch (const InputError&) {
    if (text.find_first_of("= ") != std::string_view::npos) throw;
    std::vector<std::string> names;
    for (const auto& group : groups) names.push_back(group.first);
    throw InputError(
        fmt::format("'{}' is no term of the model{}", excerpt(text), suggestion(text, names)));
  }
}

/// The pieces of "a + b", which must have spaces around the sign if they name levels.
std::vector<std::string_view> summands(std::string_view text) {
  if (find_outside(text, '=') == text.size()) return split_outside(text, '+');
  std::vector<std::string_view> pieces;
  const char* start = text.data();
  for (const std::string_view piece : split_outside(text, ' ')) {
    if (piece != "+") continue;
    pieces.push_back(trim({start, piece.data()}));
    start = piece.data() + 1;
  }
  pieces.push_back(trim({start, text.data() + text.size()}));
  return pieces;
}

}  // namespace

JointHypothesis read_joint(std::string_view text, std::span<const Term> terms,
                           const ModelMatrix* model) {
  const ColumnGroups groups = column_groups(terms);
  std::optional<MarginalEffects> margins;
  if (model != nullptr) margins.emplace(*model, terms);
  JointHypothesis hypothesis{std::string(trim(text))};
  for (const std::string_view entry : split_outside(text, ',')) {
    std::vector<Contrast> rows;
    for (const std::string_view name : summands(entry)) {
      if (const auto* group = find_group(groups, name)) {
        for (Contrast& row : rows_for(*group, margins)) rows.push_back(std::move(row));
        continue;
      }
      rows.push_back(read_row(name, terms, groups));
      const Contrast& row = rows.back();
      if (row.weights.size() == 1 && row.weights[0].weight == 1 && row.constant == 0) continue;
      rows = {read_contrast(entry, terms)};
      break;
    }
    hypothesis.rows.insert(hypothesis.rows.end(), rows.begin(), rows.end());
  }
  return hypothesis;
}

std::vector<JointHypothesis> usual_hypotheses(std::span<const Term> terms,
                                              const ModelMatrix* model) {
  std::optional<MarginalEffects> margins;
  if (model != nullptr) margins.emplace(*model, terms);
  std::vector<JointHypothesis> hypotheses;
  for (const auto& group : column_groups(terms)) {
    if (group.second.size() > 1 || (margins && margins->crosses_factors(group.first))) {
      hypotheses.push_back({group.first, rows_for(group, margins)});
    }
  }
  return hypotheses;
}

}  // namespace geesim
