#include "estimators/report.hpp"

#include <algorithm>
#include <cmath>

#include "estimators/details.hpp"
#include "estimators/workspace.hpp"

namespace geesim {
namespace {

/// Undoes the centring, which moves the intercept to a·β + y_centre.
std::vector<Coefficient> coefficients_of(const Data& data, const Model& model,
                                         const Matrix* covariance) {
  std::vector<Coefficient> coefficients;
  coefficients.reserve(model.terms.size());
  for (Index j = 0; j < model.beta.size(); ++j) {
    double estimate = model.beta[j];
    double variance = covariance != nullptr ? (*covariance)(j, j) : not_available;
    if (model.terms[j] == data.intercept) {
      Vector a(model.beta.size());
      for (Index k = 0; k < a.size(); ++k) a[k] = k == j ? 1 : -data.centre(model.terms[k]);
      estimate = a.dot(model.beta) + data.y_centre;
      if (covariance != nullptr) variance = a.dot(covariance->lazyProduct(a));
    }
    coefficients.push_back(
        {static_cast<std::size_t>(model.terms[j]), estimate, std::sqrt(variance)});
  }
  return coefficients;
}

void describe(Workspace& workspace, const Fit& fit, FitDetails& details) {
  workspace.solver.equation().describe(details);
  const Layout& layout = workspace.data().layout;
  details.distance.resize(layout.rows());
  for (std::size_t i = 0; i < layout.rows(); ++i) {
    details.distance[layout.panel_row[i]] = workspace.leverages().distance[i];
  }
  for (PathPoint& point : details.path) {
    const bool same_lambda = point.lambda == fit.lambda || std::isnan(fit.lambda);
    point.chosen = same_lambda && point.coefficients.size() == fit.coefficients.size();
  }
}

}  // namespace

Fit failed_fit(FitStatus status, Family family, std::string_view stage) {
  const char* cause = family == Family::gaussian
                          ? "did not converge"
                          : "did not converge: perhaps a term separates the zeros from the rest";
  if (status == FitStatus::singular) cause = "is singular: the data do not determine every term";
  if (status == FitStatus::degenerate) cause = "has residuals with no spread, or no finite one";
  return {.status = status, .message = std::string(stage) + " " + cause};
}

Fit report(Workspace& workspace, const Model& model, Covariance covariance) {
  Equation& equation = workspace.solver.equation();
  FitStatus status = model.status;
  bool usable = status == FitStatus::converged || status == FitStatus::not_converged;
  if (usable &&
      !(equation.evaluate(model) && workspace.sandwich.compute(equation, model, covariance))) {
    usable = false;
    if (status == FitStatus::converged) status = FitStatus::singular;
  }

  Fit fit = status == FitStatus::converged ? Fit{.status = status}
                                           : failed_fit(status, equation.data().family, "the fit");
  fit.lambda = model.lambda;
  fit.constant = model.constant;
  fit.iterations = workspace.solver.iterations();
  if (!usable) return fit;

  // One subject's score is zero at its own fit, which says nothing of the variance.
  const bool replicated = equation.data().subjects() > 1;
  fit.coefficients = coefficients_of(equation.data(), model,
                                     replicated ? &workspace.sandwich.covariance() : nullptr);
  if (workspace.solver.details() != nullptr) describe(workspace, fit, *workspace.solver.details());

  // Under separation a working correlation can still give a finite root, which means nothing.
  const Data& data = workspace.data();
  if (data.family != Family::gaussian && fit.status == FitStatus::converged &&
      !fit_independence(data, model.terms, workspace.solver).converged()) {
    fit.status = FitStatus::not_converged;
    fit.message = failed_fit(fit.status, data.family, "the fit").message;
  }
  return fit;
}

void describe_start(const Data& data, const Start& start, FitDetails& details) {
  details.notes = start.notes;
  details.start.clear();
  for (const Coefficient& one : coefficients_of(data, {data.all_terms(), start.beta}, nullptr)) {
    details.start.push_back(one.estimate);
  }
}

void add_to_path(FitDetails* details, const Data& data, const Model& model, double criterion) {
  if (details == nullptr) return;
  details->path.push_back({model.lambda, criterion, coefficients_of(data, model, nullptr)});
}

}  // namespace geesim
