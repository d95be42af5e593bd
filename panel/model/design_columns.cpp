#include "panel/model/design_columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "families/family.hpp"
#include "support/encoding.hpp"
#include "support/large_pages.hpp"
#include "support/memory.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

/// A level with a single row is most often a slip of the pen.
void note_lone_levels(const NamedColumn& factor, const std::vector<std::size_t>& rows_by_level,
                      Dataset& data) {
  std::vector<std::string> lone;
  for (std::size_t level = 0; level < rows_by_level.size(); ++level) {
    if (rows_by_level[level] == 1) lone.push_back("'" + factor.labels[level] + "'");
  }
  if (lone.empty()) return;
  data.notes.push_back(fmt::format("column '{}' has only one row of {}; check the spelling",
                                   factor.name, first_few(lone)));
}

template <typename Value>
void move_to_front(std::vector<Value>& values, std::size_t position) {
  std::rotate(values.data(), values.data() + position, values.data() + position + 1);
}

/// The levels that occur, with the reference first. The column is recoded to match.
std::vector<std::string> settle_levels(NamedColumn& factor, const DataOptions& options,
                                       Dataset& data) {
  std::vector<std::size_t> rows_by_level(factor.labels.size());
  for (const double level : factor.values) ++rows_by_level[static_cast<std::size_t>(level)];
  note_lone_levels(factor, rows_by_level, data);
  std::vector<std::string> levels;
  std::vector<std::size_t> position(factor.labels.size());
  for (std::size_t level = 0; level < factor.labels.size(); ++level) {
    position[level] = levels.size();
    if (rows_by_level[level] > 0) levels.push_back(factor.labels[level]);
  }
  const std::size_t reference = reference_level(options, factor.name, levels);
  move_to_front(levels, reference);
  for (double& value : factor.values) {
    const std::size_t level = position[static_cast<std::size_t>(value)];
    value = level == reference ? 0 : static_cast<double>(level + (level < reference ? 1 : 0));
  }
  return levels;
}

/// The same for numbers that factor() reads.
std::vector<double> settle_values(const NamedColumn& column, const DataOptions& options) {
  const std::set<double> distinct(column.values.begin(), column.values.end());
  std::vector<double> values(distinct.begin(), distinct.end());
  std::vector<std::string> levels(values.size());
  std::transform(values.begin(), values.end(), levels.begin(), canonical_number);
  move_to_front(values, reference_level(options, column.name, levels));
  return values;
}

void settle_factors(ModelPlan& plan, ColumnTable& columns, const DataOptions& options,
                    Dataset& data) {
  for (auto& [position, column] : columns) {
    if (column.labels.empty()) continue;
    plan.covariates[position].levels = settle_levels(column, options, data);
  }
  for (const Variable& variable : plan.formula.variables) {
    const auto column = columns.find(variable.inputs[0]);
    if (variable.kind != Variable::Kind::factor || variable.value || column == columns.end())
      continue;
    if (!column->second.labels.empty()) continue;
    plan.covariates[column->first].values = settle_values(column->second, options);
  }
}

/// Without a formula no term comes first, so the factor that stands in for the intercept is the
/// first by name, and the order of the file's columns does not matter.
void choose_full_factor(ModelPlan& plan) {
  std::optional<std::size_t>& chosen = plan.formula.full_factor;
  const std::vector<Variable>& variables = plan.formula.variables;
  for (const Product& term : plan.formula.terms) {
    const Variable& variable = variables[term[0]];
    if (term.size() > 1 || variable.value || plan.covariates[variable.inputs[0]].levels.empty())
      continue;
    if (!chosen || variable.label < variables[*chosen].label) chosen = term[0];
  }
}

/// Says what each factor is compared with, and skips one that has a single level.
void note_factors(ModelPlan& plan, Dataset& data) {
  Formula& formula = plan.formula;
  std::set<std::size_t> as_they_stand;
  for (const Product& term : formula.terms) {
    for (const std::size_t position : term) {
      const Variable& variable = formula.variables[position];
      if (variable.is_plain()) as_they_stand.insert(variable.inputs[0]);
    }
  }
  for (const std::size_t position : as_they_stand) {
    const Covariate& factor = plan.covariates[position];
    const bool is_full = formula.full_factor
                             ? formula.variables[*formula.full_factor].inputs[0] == position
                             : !formula.intercept;
    if (factor.levels.empty() || is_full) continue;
    const std::string reference = excerpt(factor.levels[0]);
    if (factor.levels.size() == 1) remove_terms_with(position, formula);
    data.notes.push_back(
        factor.levels.size() == 1
            ? fmt::format("column '{}' is always '{}' and was skipped", factor.name, reference)
            : fmt::format("column '{}' is a factor with {} levels, compared with '{}'", factor.name,
                          factor.levels.size(), reference));
  }
}

void check_references(const ModelPlan& plan, const DataOptions& options) {
  std::vector<std::string> factors;
  for (const Covariate& covariate : plan.covariates) {
    if (!covariate.levels.empty() || !covariate.values.empty()) factors.push_back(covariate.name);
  }
  const std::vector<Variable>& response = plan.formula.response;
  if (kind_of(options.family).outcomes == Outcomes::binary && response.size() == 1 &&
      !response[0].value && !plan.trials) {
    factors.push_back(plan.covariates[response[0].inputs[0]].name);
  }
  for (const Reference& reference : options.references) {
    const auto is_meant = [&](const std::string& name) { return reference.is_for(name); };
    if (std::any_of(factors.begin(), factors.end(), is_meant)) continue;
    throw InputError(fmt::format("{}reference: '{}' is no factor of the model{}",
                                 options.csv.option_prefix, excerpt(reference.column),
                                 suggestion(reference.column, factors)));
  }
}

/// Frees each covariate after its last term, so that the numbers are never held twice.
void fill_design(const ModelMatrix& model, ColumnTable& covariates, const DataOptions& options,
                 Panel& panel) {
  const Formula& formula = model.formula();
  std::vector<std::size_t> last_term(model.covariates().size());
  for (std::size_t term = 0; term < formula.terms.size(); ++term) {
    for (const std::size_t variable : formula.terms[term]) {
      for (const std::size_t input : formula.variables[variable].inputs) last_term[input] = term;
    }
  }
  std::multimap<std::size_t, NamedColumn*> done_after;
  for (auto& [position, column] : covariates) done_after.emplace(last_term[position], &column);

  const auto data = data_of(covariates, model.covariates().size());
  panel.offset = model.offset(data);
  panel.terms = model.columns();
  reserve_in_large_pages(panel.design, panel.rows() * panel.terms.size());
  if (formula.intercept) panel.design.assign(panel.rows(), 1.0);
  for (std::size_t term = 0; term < formula.terms.size(); ++term) {
    const auto [first, end] = model.columns_of(term);
    grow_in_place(panel.design, end * panel.rows(), options.csv.threads);
    model.fill_term(term, data, std::span(panel.design).subspan(first * panel.rows()));
    for (auto [done, last] = done_after.equal_range(term); done != last; ++done) {
      if (!options.keeps_covariates) release_pages(done->second->values);
    }
  }
}

void check_design_size(const Dataset& data) {
  const std::size_t columns = data.model.columns().size();
  if (columns == 0) throw InputError("the model has no intercept and no covariate");
  const auto bytes = static_cast<double>(data.panel.rows() * columns * sizeof(double));
  if (bytes <= memory_limit()) return;
  throw InputError(fmt::format("{} of {} need {}, which is more memory than there is",
                               counted(columns, "term"), counted(data.panel.rows(), "row"),
                               format_bytes(bytes)));
}

}  // namespace

void set_design(ModelPlan plan, ColumnTable covariates, const DataOptions& options, Dataset& data) {
  settle_factors(plan, covariates, options, data);
  check_references(plan, options);
  if (!plan.formula.intercept && options.formula.empty()) choose_full_factor(plan);
  note_factors(plan, data);
  const std::vector<std::size_t> inputs = plan.formula.inputs();
  if (options.notes_unused_time && plan.time &&
      !std::binary_search(inputs.begin(), inputs.end(), *plan.time)) {
    data.notes.push_back(fmt::format(
        "the {} but is no term of the model; if the response may change "
        "with it, {}",
        plan.has_periods ? "period '" + data.time_name + "' groups the rows"
                         : "time '" + data.time_name + "' orders the visits",
        options.formula.empty()
            ? fmt::format("name it in {}keep", options.csv.option_prefix == "--" ? "--" : "")
            : "add it to the formula"));
  }
  try {
    const auto columns = data_of(covariates, plan.covariates.size());
    data.model = ModelMatrix(std::move(plan.formula), std::move(plan.covariates), columns);
    check_design_size(data);
    data.model.fix_bases(columns);
  } catch (const RowError&) {
    throw;
  } catch (const InputError& error) {
    throw InputError(data.origin + ": " + error.what());
  }
  fill_design(data.model, covariates, options, data.panel);
  if (!options.keeps_covariates) return;
  data.covariates.resize(data.model.covariates().size());
  for (auto& [position, column] : covariates) data.covariates[position] = std::move(column.values);
}

}  // namespace geesim
