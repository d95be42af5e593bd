#include "estimators/methods/conclusion.hpp"

#include <algorithm>
#include <cmath>

#include "estimators/details.hpp"
#include "estimators/gee/credibility.hpp"
#include "estimators/workspace.hpp"

namespace geesim {
namespace {

/// Undoes the centring, which moves the intercept.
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

void describe(Workspace& workspace, const Fit& fit, FitDetails& details) {
  workspace.solver.equation().describe(details);
  if (details.wants_rows)
    details.distance = workspace.data().order.in_panel_order(workspace.leverages().distance);
  const Sandwich& sandwich = workspace.sandwich;
  for (Index j = 0; j < sandwich.covariance.cols(); ++j) {
    details.covariance.emplace_back(sandwich.covariance.col(j).begin(),
                                    sandwich.covariance.col(j).end());
  }
  const std::vector<std::size_t>& subjects = workspace.data().order.panel_subject;
  details.influence.assign(details.wants_influence ? subjects.size() : 0,
                           std::vector<double>(fit.coefficients.size()));
  for (std::size_t i = 0; i < details.influence.size(); ++i) {
    for (std::size_t j = 0; j < fit.coefficients.size(); ++j)
      details.influence[subjects[i]][j] = sandwich.influence()[j][i];
  }
  for (PathPoint& point : details.path) {
    const bool same_lambda = point.lambda == fit.lambda || std::isnan(fit.lambda);
    point.chosen = same_lambda && point.coefficients.size() == fit.coefficients.size();
  }
}

/// Fills in the coefficients and the details. Returns why a model that converged is not credible.
std::string_view estimate_and_doubt(Workspace& workspace, Model& model, const Vector& start,
                                    Covariance covariance, Fit& fit) {
  Equation& equation = workspace.solver.equation();
  const Footprint at_start = footprint_at(equation, model, start);
  if (!(equation.evaluate(model) && workspace.sandwich.compute(equation, model, covariance))) {
    if (model.converged()) model.status = FitStatus::singular;
    return {};
  }
  fit.coefficients = coefficients_of(equation.data(), model);
  // One subject's score is zero at its own fit, which says nothing of the variance.
  for (Index j = 0; j < model.beta.size() && equation.data().subjects() > 1; ++j) {
    fit.coefficients[j].se = std::sqrt(workspace.sandwich.covariance(j, j));
    fit.coefficients[j].df = workspace.sandwich.df[j];
  }
  fit.covariance.assign(
      workspace.sandwich.covariance.data(),
      workspace.sandwich.covariance.data() + workspace.sandwich.covariance.size());
  if (workspace.solver.details() != nullptr) describe(workspace, fit, *workspace.solver.details());
  return model.converged() ? doubt_about(equation, workspace.sandwich, at_start) : "";
}

}  // namespace

Attempt failed_fit(const Model& model, std::string_view stage) {
  const char* cause = "did not converge";
  if (model.status == FitStatus::singular)
    cause = "is singular: the data do not determine every term";
  if (model.status == FitStatus::degenerate)
    cause = "has residuals with no spread, or means out of the range of the response";
  if (model.at_edge)
    cause = "did not converge: this link pulls a mean out of the range of the response";
  if (model.separated)
    cause = "did not converge: a term, or a mixture of terms, separates zeros from the rest";
  return {{model.status, std::string(stage) + " " + cause}, model.separated};
}

Attempt conclude(Workspace& workspace, const Model& result, const Vector& start,
                 Covariance covariance) {
  Model model = result;
  Fit fit{.lambda = model.lambda,
          .constant = model.constant,
          .iterations = workspace.solver.iterations()};
  std::string_view doubt;
  if (model.converged() || model.status == FitStatus::not_converged) {
    doubt = estimate_and_doubt(workspace, model, start, covariance, fit);
  }

  // Under separation a working correlation can still give a finite root, which means nothing.
  const Data& data = workspace.data();
  if (data.family->discrete() && !model.separated) {
    const Vector from = model.converged() ? model.beta : data.null_coefficients(model.terms);
    model.separated = fit_independence(data, Model{model.terms, from}, workspace.solver).separated;
  }
  if (model.separated || !doubt.empty()) model.status = FitStatus::not_converged;
  fit.status = model.status;
  if (!model.converged()) fit.message = failed_fit(model, "the fit").fit.message;
  if (!doubt.empty() && !model.separated)
    fit.message = "the fit is not credible: " + std::string(doubt);
  return {fit, model.separated};
}

void describe_start(const Data& data, const Start& start, FitDetails& details) {
  details.notes = start.notes;
  for (const Coefficient& one : coefficients_of(data, {data.all_terms(), start.beta})) {
    details.start.push_back(one.estimate);
  }
}

void add_to_path(FitDetails* details, const Data& data, const Model& model, double criterion) {
  if (details == nullptr) return;
  details->path.push_back({model.lambda, criterion, coefficients_of(data, model)});
}

}  // namespace geesim
