#include "scenarios/design/mean_model.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "families/family.hpp"
#include "panel/csv_file.hpp"
#include "panel/terms/column_choice.hpp"
#include "scenarios/design/column_range.hpp"
#include "scenarios/limits.hpp"
#include "scenarios/long_loops.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using namespace yaml;

void check_room(const Setting& setting, std::size_t count, std::size_t p, const MeanModel& model) {
  if (count <= p) return;
  setting.refuse(fmt::format("gives {}, but the design has only {}", counted(count, "coefficient"),
                             counted(p, model.matrix ? "term" : "covariate")));
}

std::size_t intercepts_in(const MeanModel& model) { return model.terms[0].intercept ? 1 : 0; }

/// The slopes that an entry of `coefficients.terms` stands for.
std::vector<std::size_t> slopes_named(const Setting& entry, std::size_t p, const MeanModel& model) {
  std::vector<std::size_t> slopes;
  if (same_name(entry.key, "intercept")) entry.refuse("is stated by the design's key 'intercept'");
  model.refuse_group(entry);
  const auto slope_of = [&](const std::string& name) {
    const auto exact = std::ranges::find(model.terms, name, &Term::name);
    if (exact != model.terms.end()) return exact - model.terms.begin() - intercepts_in(model);
    return entry.with_place([&] { return find_column(model.as_matrix(), name); }) -
           intercepts_in(model);
  };
  if (model.matrix && (p == 0 || !is_column_range(entry.key))) return {slope_of(entry.key)};
  const ColumnRange range = read_column_range(entry.key, p, entry);
  for (std::size_t j = range.first; j < range.end; ++j) {
    slopes.push_back(model.matrix ? slope_of(fmt::format("x{}", j + 1)) : j);
  }
  return slopes;
}

void fill_from_cycle(const Setting& setting, const MeanModel& model, std::vector<double>& slopes) {
  const std::vector<double> cycle = setting["cycle"].numbers();
  if (cycle.empty()) setting["cycle"].refuse("must list one value at least");
  const Setting& count = setting["count"];
  const std::size_t filled = count.given ? count.count() : cycle.size();
  check_room(count.given ? count : setting["cycle"], filled, slopes.size(), model);
  for (std::size_t j = 0; j < filled; ++j) slopes[j] = cycle[j % cycle.size()];
}

void fill_from_terms(const Setting& setting, std::size_t p, const MeanModel& model,
                     std::vector<double>& slopes) {
  if (setting["count"].given) setting["count"].refuse("goes with 'cycle', not with 'terms'");
  std::vector<bool> named(slopes.size());
  for (const Setting& term : setting["terms"].children) {
    for (const std::size_t j : slopes_named(term, p, model)) {
      if (named[j]) term.refuse("overlaps another entry");
      named[j] = true;
      slopes[j] = term.number;
    }
  }
}

std::vector<double> read_slopes(const Setting& setting, std::size_t p, const MeanModel& model) {
  const std::size_t count = model.terms.size() - intercepts_in(model);
  std::vector<double> slopes(count);
  if (!setting.is_map()) {
    check_room(setting, setting.items().size(), count, model);
    slopes = setting.numbers();
    slopes.resize(count);
    return slopes;
  }
  setting["cycle"].given ? fill_from_cycle(setting, model, slopes)
                         : fill_from_terms(setting, p, model, slopes);
  for (double& slope : slopes) {
    // Rounded as a written number is, so that both ways to write a design give the same data.
    if (slope != 0)
      slope = parse_number(canonical_number(slope * setting["scale"].number)).value_or(0);
  }
  return slopes;
}

/// As in R, a formula has an intercept unless it says otherwise. Categories need one too, for their
/// reference.
ModelMatrix read_matrix(const Setting& design, const std::vector<Covariate>& variables,
                        DesignDescription& description) {
  const Setting& terms = design["terms"];
  const bool has_dot = std::ranges::any_of(variables, &Covariate::in_dot);
  refuse_response(terms);
  Formula formula = terms.with_place([&] {
    return parse_formula(terms.given ? terms.text : has_dot ? "." : "1", variables);
  });
  if (design["intercept"].given && !formula.intercept) {
    design["intercept"].refuse("is given, but 'terms' leaves the intercept out");
  }
  if (!terms.given && !design["intercept"].given) {
    formula.intercept = std::ranges::any_of(
        variables, [](const Covariate& variable) { return !variable.levels.empty(); });
  }
  ModelMatrix matrix = terms.with_place([&] { return ModelMatrix(std::move(formula), variables); });
  std::vector<std::string> names;
  for (const Term& term : matrix.columns()) names.push_back(term.name);
  for (const Variable& offset : matrix.formula().offsets) names.push_back(offset.label);
  description.identify("terms", join(names, " + "));
  description.say("The terms are " + first_few(names, 10));
  return matrix;
}

}  // namespace

void refuse_response(const Setting& terms) {
  const std::size_t tilde = terms.text.find('~');
  if (tilde == std::string::npos || terms.text.find('`') < tilde ||
      trim(terms.text.substr(0, tilde)).empty())
    return;
  terms.refuse("must name no response; write what follows the '~'");
}

std::vector<Key> MeanModel::keys() {
  const Shape number = number_shape(magnitudes);
  const Shape pattern = map_shape({
      alternative_key("cycle", one_or_list(number), "Values that repeat, from x1 on"),
      alternative_key("terms", dictionary_shape(number), "Values by name: {x1: 1, x7-x9: -0.5}"),
      optional_key("count", whole_shape(0, limits::covariates),
                   "How many coefficients the cycle fills; by default it runs once"),
      optional_key("scale", number, "Multiplies every coefficient", "1"),
  });
  return {
      optional_key("terms", text_shape(),
                   "The model, as in R: arm * time + age; by default every covariate"),
      required_key("coefficients", either_shape({list_shape(number), pattern}),
                   "The true coefficients of the terms, in order or by name; the rest are 0"),
      optional_key("intercept", number,
                   "The true intercept; without it only a model with terms or categories has one"),
      optional_key("offset", number_or_law_shape(),
                   "A known term of the linear predictor, such as a log exposure, drawn per row"),
  };
}

MeanModel MeanModel::read(const Setting& design, std::size_t p,
                          const std::vector<Covariate>& variables, DesignDescription& description) {
  const Setting& intercept = design["intercept"];
  MeanModel model{.place = design["terms"].place};
  if (variables.empty()) {
    if (intercept.given) model.terms.push_back({"intercept", true});
    for (std::size_t j = 0; j < p; ++j) model.terms.push_back({fmt::format("x{}", j + 1)});
  } else {
    model.terms = model.matrix.emplace(read_matrix(design, variables, description)).columns();
  }
  if (model.terms.empty()) design.refuse("has no term; give it covariates, terms or an intercept");

  model.coefficients = read_slopes(design["coefficients"], p, model);
  std::vector<std::string> signals;
  for (std::size_t j = 0; j < model.coefficients.size(); ++j) {
    if (model.coefficients[j] == 0) continue;
    signals.push_back(model.terms[j + intercepts_in(model)].name + " = " +
                      canonical_number(model.coefficients[j]));
  }
  description.identify("coefficients", join(signals, ", "));
  std::string words = signals.empty() ? "No covariate has an effect"
                                      : "True coefficients: " + first_few(signals, 8);
  if (!signals.empty() && signals.size() < model.coefficients.size()) words += "; the rest are 0";

  if (model.terms[0].intercept) {
    model.coefficients.insert(model.coefficients.begin(), intercept.number);
    description.identify("intercept", canonical_number(intercept.number));
    words += "; the intercept is " + canonical_number(intercept.number);
  }
  description.say(words);
  if (design["offset"].given) {
    model.offset = read_law(design["offset"]);
    description.identify("offset", model.offset->value ? model.offset->identity : "normal");
    description.say("The offset is " + model.offset->words);
  }
  description.stored_values += variables.empty() ? p : 5 * (model.terms.size() + variables.size());
  return model;
}

void MeanModel::refuse_group(const Setting& entry) const {
  if (!matrix) return;
  std::vector<std::string> names;
  for (const Term& term : terms) {
    if (term.name == entry.key) return;
    if (term.group == entry.key) names.push_back(term.name);
  }
  if (!names.empty()) entry.refuse("must be one term: " + first_few(names, 8));
}

ModelMatrix MeanModel::as_matrix() const {
  if (matrix) return *matrix;
  std::vector<Covariate> variables;
  for (const Term& term : std::span(terms).subspan(intercepts_in(*this)))
    variables.push_back({term.name});
  return {variables.empty() ? "1" : terms[0].intercept ? "." : "0 + .", variables};
}

void MeanModel::fix_bases(CovariateData data, bool unit_mean_square) {
  if (!matrix) return;
  try {
    matrix->fix_bases(data);
  } catch (const InputError& error) {
    place.refuse("design.terms", error.what());
  }
  Formula formula = matrix->formula();
  for (Variable& variable : formula.variables) {
    const bool is_polynomial =
        variable.kind == Variable::Kind::basis && variable.basis.kind == Basis::Kind::polynomial;
    if (is_polynomial && unit_mean_square) variable.basis.norms[0] = 1;
  }
  matrix = ModelMatrix(std::move(formula), matrix->covariates());
}

std::vector<std::span<const double>> variables_of(const Sample& sample) {
  const std::size_t rows = sample.panel.rows();
  std::vector<std::span<const double>> columns;
  for (std::size_t first = 0; first < sample.covariates.size(); first += rows) {
    columns.emplace_back(sample.covariates.data() + first, rows);
  }
  return columns;
}

void MeanModel::build(const Streams& streams, Sample& sample) const {
  build_terms(sample);
  add_offsets(streams, sample.panel.rows(), sample.panel.offset);
}

void MeanModel::build_terms(Sample& sample) const {
  Panel& panel = sample.panel;
  panel.offset.clear();
  if (matrix) {
    const std::vector<std::span<const double>> data = variables_of(sample);
    try {
      matrix->fill(data, panel.design);
      panel.offset = matrix->offset(data);
    } catch (const InputError& error) {
      place.refuse("design.terms", error.what());
    }
  }
}

void MeanModel::add_offsets(const Streams& streams, std::size_t rows,
                            std::vector<double>& offsets) const {
  if (!offset) return;
  Random random = streams("offset");
  offsets.resize(rows, -0.0);  // To which adding changes no bit.
  for (std::size_t row = 0; row < rows; ++row) {
    check_interruption_at(row);
    offsets[row] += offset->draw(random);
  }
}

void MeanModel::evaluate(Sample& sample) const {
  const Panel& panel = sample.panel;
  std::vector<double>& mean = sample.true_mean;
  mean.assign(panel.offset.begin(), panel.offset.end());
  mean.resize(panel.rows());
  for (std::size_t term = 0; term < terms.size(); ++term) {
    const double coefficient = coefficients[term];
    if (coefficient == 0) continue;
    const std::span<const double> column = panel.column(term);
    for (std::size_t row = 0; row < mean.size(); ++row) mean[row] += coefficient * column[row];
  }
  const LinkKind& link = link_of(panel);
  if (link.id == Link::identity) return;
  for (double& value : mean) value = link.mean(value);
}

}  // namespace geesim
