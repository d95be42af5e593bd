#include "panel/model/model_plan.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "geesim/error.hpp"
#include "panel/cells.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

class ModelPlanner {
 public:
  ModelPlanner(const CsvFile& file, const DataOptions& options)
      : file_(file), options_(options), plan_{covariates_of(file)}, names_(plan_.covariates) {}

  ModelPlan plan() {
    if (options_.formula.empty()) {
      plan_.formula.response = {
          plain_variable(plan_.covariates, assign("response", options_.response))};
    }
    assign_subject();
    if (!options_.period.empty()) {
      plan_.time = assign("period", options_.period);
    } else if (!options_.time.empty()) {
      plan_.time = assign("time", options_.time);
    }
    if (!options_.member.empty()) plan_.member = assign("member", options_.member);
    plan_.has_periods = plan_.member || !options_.period.empty();
    if (!options_.sampling_weights.empty()) {
      plan_.sampling_weights = assign("sampling_weights", options_.sampling_weights);
    }
    if (!options_.weights.empty()) plan_.weights = assign("weights", options_.weights);
    if (!options_.trials.empty()) plan_.trials = assign("trials", options_.trials);
    if (!options_.offset.empty()) add_offset();
    for (const std::string& name : options_.factors) plan_.factors.insert(find("factors", name));
    read_levels();
    for (const std::string& terms : options_.dropout_models) add_to_frame(terms);
    for (const std::string& name : options_.exclude) {
      if (!may_also_be_term(find("exclude", name))) assign("exclude", name);
    }
    for (const auto& [column, option] : option_of_) plan_.covariates[column].in_dot = false;
    options_.formula.empty() ? list_terms() : read_formula();
    if (!options_.intercept) plan_.formula.intercept = false;
    return std::move(plan_);
  }

 private:
  static std::vector<Covariate> covariates_of(const CsvFile& file) {
    std::vector<Covariate> covariates;
    for (const std::string& name : file.names()) {
      covariates.push_back({.name = name, .in_dot = !name.empty()});
    }
    return covariates;
  }

  /// An InputError gains the option's name.
  template <typename Work>
  auto for_option(const char* option, Work work) const {
    try {
      return work();
    } catch (const InputError& error) {
      throw InputError(option_name(options_.csv.option_prefix, option) + ": " + error.what());
    }
  }

  std::size_t find(const char* option, const std::string& name) const {
    return for_option(option, [&] { return file_.find(name); });
  }

  std::size_t assign(const char* option, const std::string& name) {
    return assign(option, find(option, name));
  }

  std::size_t assign(const char* option, std::size_t column) {
    const auto [role, is_new] = option_of_.emplace(column, option);
    if (is_new || role->second == option) return column;
    throw InputError(fmt::format("column '{}' cannot be in both {} and {}",
                                 excerpt(file_.names()[column]),
                                 option_name(options_.csv.option_prefix, role->second),
                                 option_name(options_.csv.option_prefix, option)));
  }

  /// The time may, and so may the centre that is part of a subject's label.
  [[nodiscard]] bool may_also_be_term(std::size_t column) const {
    const std::vector<std::size_t>& subject = plan_.subject;
    return column == plan_.time || column == plan_.weights || column == plan_.trials ||
           column == plan_.sampling_weights ||
           (subject.size() > 1 && std::count(subject.begin(), subject.end(), column) > 0);
  }

  void assign_subject() {
    for (const char* comma : {",", ", "}) {  // It may be one name that holds a comma.
      if (const std::string name = join(options_.subject, comma); names_.has(name)) {
        return plan_.subject.push_back(assign("subject", name));
      }
    }
    for (const std::string& name : options_.subject)
      plan_.subject.push_back(assign("subject", name));
  }

  /// An item that begins with a column's name and "=" starts that column's list.
  void read_levels() {
    std::vector<std::string>* list = nullptr;
    for (const std::string& item : options_.levels) {
      const std::size_t mark = item.find('=');
      const bool starts =
          mark != std::string::npos && (list == nullptr || names_.has(item.substr(0, mark)));
      if (starts) list = &(plan_.levels[find("levels", item.substr(0, mark))] = {});
      for_option("levels", [&] {
        if (list == nullptr)
          throw InputError("it must begin with a column, as in visit=Baseline,Week 2");
        list->push_back(cell_label(starts ? item.substr(mark + 1) : item));
      });
    }
    for (auto& [column, labels] : plan_.levels) {
      if (labels.size() == 1) labels = split(labels[0], ',');
    }
    for (auto [name, labels] : options_.level_lists) {
      for (std::string& label : labels) label = cell_label(label);
      plan_.levels.emplace(find("levels", name), std::move(labels));
    }
    for (const auto& entry : plan_.levels) plan_.factors.insert(entry.first);
  }

  /// The estimator reads the terms. Here they are only searched for the names of columns.
  void add_to_frame(std::string_view terms) {
    static const std::set<std::string_view> reserved{"y", "time", "pi",  "TRUE", "FALSE",
                                                     "T", "F",    "Inf", "in",   "."};
    std::set<std::size_t>& frame = plan_.frame ? *plan_.frame : plan_.frame.emplace();
    while (!terms.empty()) {
      if (take_number(terms)) continue;
      const std::string_view name = terms.substr(0, leading_name(terms));
      const bool is_quote = terms[0] == '"' || terms[0] == '\'';
      const std::size_t skipped =
          is_quote ? std::min(terms.find(terms[0], 1), terms.size() - 1) : 0;
      terms = trim(terms.substr(std::max(name.size(), skipped + 1)));
      const bool is_syntax = terms.starts_with('(') || terms.starts_with("::") ||
                             (terms.starts_with('=') && !terms.starts_with("=="));
      if (name.empty() || is_syntax || (reserved.contains(name) && !names_.has(name))) continue;
      frame.insert(for_option("dropout_model", [&] { return names_.find(name); }));
    }
  }

  /// A column, or a function of columns.
  void add_offset() {
    const std::string& text = options_.offset;
    const bool is_call = !names_.has(text) && text.ends_with(')');
    const std::string value = is_call ? text : formula_name(file_.names()[assign("offset", text)]);
    Variable offset = for_option("offset", [&] {
      return is_call
                 ? read_variable("offset(" + value + ")", names_)
                 : Variable{Variable::Kind::offset, "offset(" + value + ")", {file_.find(text)}};
    });
    for (const std::size_t input : offset.inputs) plan_.covariates[input].in_dot = false;
    plan_.formula.offsets.push_back(std::move(offset));
  }

  void read_formula() {
    plan_.formula =
        for_option("formula", [&] { return parse_formula(options_.formula, plan_.covariates); });
    const std::vector<Variable>& response = plan_.formula.response;
    for_option("formula", [&] {
      if (response.empty()) throw InputError("it needs a response, as in \"y ~ arm * time\"");
      for (const Variable& part : response) {
        if (part.is_plain() ||
            (part.kind == Variable::Kind::arithmetic && part.value && part.value->words().empty()))
          continue;
        throw InputError(fmt::format("'{}' cannot be the response", excerpt(part.label)));
      }
      for (const std::size_t column : plan_.formula.inputs()) {
        if (response[0].value || response[0].inputs[0] != column) continue;
        throw InputError(fmt::format("'{}' stands on both sides", excerpt(file_.names()[column])));
      }
    });
    std::set<std::size_t> categories;  // The subject may be one, but is no number.
    for (const Variable& variable : plan_.formula.variables) {
      if (variable.kind == Variable::Kind::factor && !variable.value)
        categories.insert(variable.inputs[0]);
    }
    for (const std::size_t column : plan_.formula.inputs()) {
      const bool is_label = column == plan_.subject[0] || column == plan_.member;
      if (!is_label || !categories.contains(column)) claim("formula", column);
    }
    for (const Variable& part : response) claim("formula", part.inputs[0]);
  }

  void claim(const char* option, std::size_t column) {
    if (may_also_be_term(column) || is_term_.contains(column)) return;
    is_term_.insert(assign(option, column));
  }

  /// Main effects in the order of --covariates, or else of the file; then what --keep adds.
  void list_terms() {
    std::vector<std::size_t> named;
    for (const std::string& name : options_.covariates) {
      named.push_back(find("covariates", name));
      claim("covariates", named.back());
    }
    std::vector<Formula> kept_formulas;
    for (const std::string& entry : options_.keep) {
      const std::string before_level = entry.substr(0, entry.find('='));
      const std::string& name = names_.has(entry) ? entry : before_level;
      if (names_.has(name) || name.find_first_of("+*:/(") == std::string::npos) {
        if (!names_.has(name) && lower_case(trim(name)) == "intercept") continue;
        named.push_back(find("keep", name));
        claim("keep", named.back());
      } else {
        kept_formulas.push_back(
            for_option("keep", [&] { return parse_formula(entry, plan_.covariates); }));
        for (const std::size_t column : kept_formulas.back().inputs()) claim("keep", column);
      }
    }
    if (options_.covariates.empty()) {
      plan_.formula.has_dot = true;
      named = with_all_others(named, kept_formulas);
    }
    for (const std::size_t column : named) add_term({plain_variable(plan_.covariates, column)});
    for (const Formula& formula : kept_formulas) add_terms_of(formula);
    std::stable_sort(plan_.formula.terms.begin(), plan_.formula.terms.end(),
                     [](const Product& a, const Product& b) { return a.size() < b.size(); });
  }

  /// Like a formula's ".", it leaves out the columns that a function reads.
  [[nodiscard]] std::vector<std::size_t> with_all_others(const std::vector<std::size_t>& named,
                                                         const std::vector<Formula>& kept) const {
    std::set<std::size_t> columns;
    for (std::size_t column = 0; column < plan_.covariates.size(); ++column) {
      if (plan_.covariates[column].in_dot) columns.insert(column);
    }
    for (const Formula& formula : kept) {
      for (const Variable& variable : formula.variables) {
        if (variable.kind == Variable::Kind::covariate) continue;
        for (const std::size_t input : variable.inputs) columns.erase(input);
      }
    }
    columns.insert(named.begin(), named.end());
    return {columns.begin(), columns.end()};
  }

  void add_terms_of(const Formula& formula) {
    for (const Product& term : formula.terms) {
      std::vector<Variable> variables;
      for (const std::size_t variable : term) variables.push_back(formula.variables[variable]);
      add_term(variables);
    }
  }

  void add_term(const std::vector<Variable>& variables) {
    Product term;
    for (const Variable& variable : variables) {
      const auto [entry, is_new] = position_of_.try_emplace(
          std::pair(variable.label, variable.inputs[0]), plan_.formula.variables.size());
      if (is_new) plan_.formula.variables.push_back(variable);
      term.push_back(entry->second);
    }
    std::sort(term.begin(), term.end());
    if (terms_.insert(term).second) plan_.formula.terms.push_back(term);
  }

  const CsvFile& file_;
  const DataOptions& options_;
  ModelPlan plan_;
  CovariateNames names_;
  std::map<std::size_t, std::string> option_of_;  ///< The option that chose each column.
  std::set<std::size_t> is_term_;
  std::map<std::pair<std::string, std::size_t>, std::size_t> position_of_;
  std::set<Product> terms_;
};

}  // namespace

ModelPlan plan_model(const CsvFile& file, const DataOptions& options) {
  return ModelPlanner(file, options).plan();
}

}  // namespace geesim
