#include "estimators/methods/conclusion.hpp"

#include <algorithm>
#include <cmath>

#include "estimators/covariances/subject_factors.hpp"
#include "estimators/criteria/criteria.hpp"
#include "estimators/gee/credibility.hpp"
#include "estimators/recipe.hpp"

namespace geesim {
namespace {

/// Fills in the coefficients and the details. Returns why a model that converged is not credible.
std::string_view estimate_and_doubt(Fitting& fitting, Solution& model, Fit& fit) {
  const auto parts = sandwich_parts(*model.at, model.terms, fitting.recipe.slope);
  if (!parts) {
    if (model.converged()) model.status = FitStatus::singular;
    return {};
  }
  Variances variances = kind_of(fitting.recipe.covariance).estimate(*parts);
  if (const auto df = fitting.options.df)
    set_degrees_of_freedom(*parts, fitting.recipe.covariance, *df, variances);
  fit.extras["phi"] = model.at->dispersion();
  model.at->correlation->name_parameters(fit.extras);
  if (const Correlation used = fitting.specification.correlation;
      used != fitting.options.correlation)
    fit.extras["chosen"] = std::string(kind_of(used).name);
  fit.coefficients = coefficients_of(fitting.data, model);
  // One subject's score is zero at its own fit, which says nothing of the variance.
  for (Index j = 0; j < model.beta.size() && fitting.data.subjects() > 1; ++j) {
    fit.coefficients[j].se = std::sqrt(variances.covariance(j, j));
    fit.coefficients[j].df = variances.df[j];
  }
  if (fitting.problem.wants_covariance) {
    const Matrix& covariance = variances.covariance;
    fit.covariance.assign(covariance.data(), covariance.data() + covariance.size());
  }
  if (fitting.details != nullptr) describe_fit(fitting, *model.at, variances, fit);
  if (!model.converged()) return {};
  return doubt_about(model, variances,
                     footprint_at(fitting.solver.equation, model, fitting.trusted->beta));
}

}  // namespace

void describe_fit(const Fitting& fitting, const Evaluation& at, const Variances& variances,
                  const Fit& fit) {
  FitDetails& details = *fitting.details;
  const RowOrder& order = fitting.data.order;
  at.describe(details);
  if (details.wants_rows)
    details.distance = order.in_panel_order(fitting.problem.workspace.leverages().distance);
  for (const auto& column : variances.covariance.colwise())
    details.covariance.emplace_back(column.begin(), column.end());
  const std::vector<std::size_t>& subjects = order.panel_subject;
  details.influence.assign(details.wants_influence ? subjects.size() : 0,
                           std::vector<double>(fit.coefficients.size()));
  for (std::size_t i = 0; i < details.influence.size(); ++i) {
    for (std::size_t j = 0; j < fit.coefficients.size(); ++j)
      details.influence[subjects[i]][j] = variances.influence[j][i];
  }
  for (PathPoint& point : details.path) {
    const bool same_lambda = point.lambda == fit.lambda || std::isnan(fit.lambda);
    point.chosen = same_lambda && point.coefficients.size() == fit.coefficients.size();
  }
}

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

Attempt conclude(Fitting& fitting, Solution model) {
  Fit fit{.lambda = model.lambda,
          .constant = model.constant,
          .iterations = fitting.solver.iterations()};
  std::string_view doubt;
  if (model.at && model.status != FitStatus::singular)
    doubt = estimate_and_doubt(fitting, model, fit);
  if (fitting.details != nullptr && model.converged()) describe_criteria(fitting, model);

  // Under separation a working correlation can still give a finite root, which means nothing.
  const Data& data = fitting.data;
  if (data.family->discrete() && !model.separated) {
    const Vector from = model.converged() ? model.beta : data.null_coefficients(model.terms);
    model.separated = fit_independence(data, Model{model.terms, from}, fitting.solver).separated;
  }
  if (model.separated || !doubt.empty()) model.status = FitStatus::not_converged;
  fit.status = model.status;
  if (!model.converged()) fit.message = failed_fit(model, "the fit").fit.message;
  if (!doubt.empty() && !model.separated)
    fit.message = "the fit is not credible: " + std::string(doubt);
  return {fit, model.separated};
}

}  // namespace geesim
