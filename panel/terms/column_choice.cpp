#include "panel/terms/column_choice.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "panel/cells.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using Positions = std::vector<std::size_t>;

/// Every name by which some of a model's columns go.
class ColumnIndex {
 public:
  explicit ColumnIndex(const ModelMatrix& model) : model_(model) {
    for (std::size_t j = 0; j < model.columns().size(); ++j) add(model.columns()[j].name, j, j + 1);
  }

  /// A term goes by its label, and a main effect also by the covariate that it is made from.
  void add_terms() {
    const Formula& formula = model_.formula();
    for (std::size_t t = 0; t < formula.terms.size(); ++t) {
      const auto [first, end] = model_.columns_of(t);
      add(formula.label(formula.terms[t]), first, end);
      const Variable& variable = formula.variables[formula.terms[t][0]];
      if (formula.terms[t].size() > 1 || variable.inputs.size() > 1) continue;
      Positions& columns = by_covariate_[loose_key(model_.covariates()[variable.inputs[0]].name)];
      for (std::size_t j = first; j < end; ++j) columns.push_back(j);
    }
  }

  [[nodiscard]] const Positions* find(std::string_view name) const {
    if (const auto found = exact_.find(cell_label(name)); found != exact_.end()) {
      return &found->second;
    }
    for (const auto* index : {&loose_, &by_covariate_}) {
      if (const auto found = index->find(loose_key(name)); found != index->end()) {
        return &found->second;
      }
    }
    return nullptr;
  }

  [[noreturn]] void refuse(std::string_view name) const {
    throw InputError(fmt::format("'{}' is no term of the model{}", excerpt(name),
                                 suggestion(cell_label(name), names_)));
  }

 private:
  void add(const std::string& name, std::size_t first, std::size_t end) {
    names_.push_back(name);
    for (Positions* columns : {&exact_[name], &loose_[loose_key(name)]}) {
      for (std::size_t j = first; j < end; ++j) columns->push_back(j);
    }
  }

  const ModelMatrix& model_;
  std::vector<std::string> names_;
  std::map<std::string, Positions> exact_;
  std::map<std::string, Positions> loose_;
  std::map<std::string, Positions> by_covariate_;
};

bool looks_like_formula(std::string_view entry) {
  const std::string_view text = trim(entry);
  return text == "." || text == "1" ||
         (text.find_first_of("+-*/^~") != std::string_view::npos &&
          split_outside(text, '=').size() == 1);
}

}  // namespace

std::string loose_key(std::string_view name) {
  std::string plain = lower_case(cell_label(name));
  std::erase_if(plain, [](char c) { return c == ' ' || c == '`'; });
  std::vector<std::string> parts = split(plain, ':');
  std::sort(parts.begin(), parts.end());
  return join(parts, ":");
}

std::size_t find_column(const ModelMatrix& model, std::string_view name) {
  const ColumnIndex index(model);
  const Positions* found = index.find(name);
  if (found == nullptr || found->size() != 1) index.refuse(name);
  return found->front();
}

std::vector<std::size_t> choose_columns(const ModelMatrix& model,
                                        std::span<const std::string> entries) {
  if (entries.empty()) return {};
  ColumnIndex index(model);
  index.add_terms();
  std::set<std::size_t> chosen;
  const auto choose_named = [&](std::string_view name) {
    const Positions* found = index.find(name);
    if (found == nullptr) index.refuse(name);
    chosen.insert(found->begin(), found->end());
  };
  for (const std::string& entry : entries) {
    if (index.find(entry) != nullptr || !looks_like_formula(entry)) {
      choose_named(entry);
      continue;
    }
    const Formula formula = parse_formula(entry, model.covariates());
    for (const Product& term : formula.terms) choose_named(formula.label(term));
  }
  return {chosen.begin(), chosen.end()};
}

std::vector<std::string> chosen_names(const ModelMatrix& model,
                                      std::span<const std::string> entries) {
  std::vector<std::string> names;
  for (const std::size_t j : choose_columns(model, entries)) {
    names.push_back(model.columns()[j].name);
  }
  return names;
}

}  // namespace geesim
