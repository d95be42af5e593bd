#include "estimators/fitting.hpp"

#include <algorithm>

#include "estimators/recipe.hpp"
#include "geesim/error.hpp"

namespace geesim {

Fitting::Fitting(const Problem& given, const Recipe& ingredients, const EstimatorOptions& chosen,
                 Caution care)
    : problem(given),
      recipe(ingredients),
      options(chosen),
      caution(care),
      data(given.workspace.data()),
      solver(given.workspace.solver),
      details(given.details),
      exempt(data.x.count()),
      safeguards(options.without),
      specification{.score = recipe.score,
                    .correlation = options.correlation,
                    .lag = options.lag,
                    .order = options.order.value_or(1),
                    .smooth_correlation = recipe.smooth_correlation,
                    .hold_correlation = caution != Caution::none,
                    .dispersion = options.scale,
                    .safeguards = safeguards},
      constant(options.constant.value_or(recipe.score->usual_constant)) {
  problem.workspace.use(safeguards);
  const std::vector<Term>& terms = problem.panel.terms;
  for (std::size_t j = 0; j < exempt.size(); ++j) exempt[j] = terms[j].intercept;
  for (const std::string& name : options.keep) {
    const auto term = std::ranges::find(terms, name, &Term::name);
    if (term == terms.end()) throw InputError(fmt::format("keep: there is no term '{}'", name));
    exempt[term - terms.begin()] = true;
  }
}

void Fitting::prepare(Model& model) {
  const auto use_weights = [&] {
    const bool all_ones = sum(weight) == static_cast<double>(weight.size());
    specification.weight = all_ones ? ConstSpan() : weight;
  };
  equation_notes.clear();
  if (recipe.score->robust) {
    if (weight.empty()) weight = leverage_weight;
    use_weights();
    recipe.scale(*this, model);
    const auto choose = options.constant ? nullptr : recipe.constant->choose;
    const auto reweigh = data.linear ? recipe.row_weights->by_residuals : nullptr;
    solver.equation.bind(data, specification);
    if (Residuals residuals; (choose != nullptr || reweigh != nullptr) &&
                             solver.equation.standardise(model, residuals)) {
      if (choose != nullptr) constant = choose(*this, residuals);
      model.constant = constant;
      if (reweigh != nullptr) reweigh(*this, model, residuals);
      use_weights();
    }
  }
  model.constant = constant;
  solver.equation.bind(data, specification);
}

Solution Fitting::fit(Model model) {
  prepare(model);
  return solver.solve(std::move(model));
}

bool Fitting::is_separated(const Model& model) const {
  if (model.separated || !data.family->discrete()) return model.separated;
  const Vector from = model.converged() ? model.beta : data.null_coefficients(model.terms);
  return fit_independence(data, Model{model.terms, from}, problem.workspace.side_solver).separated;
}

void Fitting::free_scale() {
  specification.dispersion = options.scale;
  solver.equation.bind(data, specification);
}

Terms Fitting::exempt_terms() const {
  Terms terms = data.all_terms();
  std::erase_if(terms, [&](int term) { return !exempt[term]; });
  return terms;
}

Model Fitting::from_start(Terms terms) const {
  Model model{.terms = std::move(terms), .constant = constant};
  model.take_from(start->beta);
  return model;
}

void Fitting::add_to_path(const Model& model, double criterion) const {
  if (details != nullptr)
    details->path.push_back({model.lambda, criterion, coefficients_of(data, model)});
}

std::vector<Coefficient> coefficients_of(const Data& data, const Model& model) {
  std::vector<Coefficient> coefficients;
  coefficients.reserve(model.terms.size());
  for (Index j = 0; j < model.beta.size(); ++j) {
    double estimate = model.beta[j];
    if (model.terms[j] == data.intercept) {
      for (Index k = 0; k < model.beta.size(); ++k)
        estimate -= data.centre(model.terms[k]) * model.beta[k];
      estimate += data.y_centre;
    }
    coefficients.push_back({static_cast<std::size_t>(model.terms[j]), estimate});
  }
  return coefficients;
}

}  // namespace geesim
