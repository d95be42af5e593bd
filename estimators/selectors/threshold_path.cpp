// The paper's smooth threshold, free of units. Each term is measured in the unit in which its
// information is n, λ falls through every active set, and the extended BIC chooses.

#include <algorithm>

#include "estimators/selectors/path.hpp"
#include "estimators/selectors/smooth_threshold.hpp"

namespace geesim {
namespace {

/// An active set's smallest λ is the squared start of the largest term that it leaves out.
std::vector<double> falling_lambdas(const Fitting& fitting, const Vector& unit) {
  std::vector<double> lambdas{0};
  for (int term = 0; term < unit.size(); ++term) {
    const double beta = fitting.start->beta[term] / unit[term];
    if (!fitting.exempt[term] && beta != 0) lambdas.push_back(beta * beta);
  }
  std::ranges::sort(lambdas, std::greater());
  // At 0 itself the terms that the start screened out would enter.
  if (fitting.start->terms.size() < fitting.exempt.size())
    lambdas.back() = std::numeric_limits<double>::min();
  return lambdas;
}

Solution select_along_thresholds(Fitting& fitting) {
  const auto finish = [&](const Solution& fit) {
    return fit.converged() ? fitting.recipe.constant->finish(fitting, fit) : fit;
  };
  if (fitting.options.lambda)
    return finish(fitting.fit(thresholded(fitting, *fitting.options.lambda)));

  Model start = fitting.from_start(fitting.start->terms);
  fitting.prepare(start);
  fitting.free_scale();
  const Evaluated at_start = fitting.solver.enter(start);
  if (!at_start) return {{.status = FitStatus::degenerate}};
  const Vector unit = units_of_information(*at_start);
  const std::vector<double> lambdas = falling_lambdas(fitting, unit);

  Solution first = fitting.solver.solve(thresholded(fitting, lambdas.front(), unit));
  if (!first.converged()) return first;
  PathJudge judge(fitting, std::move(first));
  for (const double lambda : std::span(lambdas).subspan(1)) {
    const Model model = thresholded(fitting, lambda, unit);
    if (2 * model.terms.size() > fitting.data.rows()) break;
    judge.consider(fitting.solver.solve(model));
    if (!judge.wants_more_than(model.terms.size())) break;
  }
  return finish(judge.best());
}

}  // namespace

const SelectorKind threshold_path{.name = "smooth_threshold",
                                  .select = select_along_thresholds,
                                  .takes_lambda = true,
                                  .needs_whole_start = true};

}  // namespace geesim
