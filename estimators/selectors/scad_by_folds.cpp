// SCAD as Wang, Zhou and Qu (2012) tune it. λ is in the units of the data. It minimises the
// deviance of subjects who were left out of a fit under independence, in four folds. The result is
// the penalised fit at that λ, with no refit.

#include <algorithm>
#include <cmath>

#include "estimators/gee/derivative.hpp"
#include "estimators/sampling/sampling.hpp"
#include "estimators/selectors/selector.hpp"

namespace geesim {
namespace {

constexpr std::size_t scad_folds = 4;

/// A term enters where |U_j| passes n λ. The grid takes that from 1/2 to 16 standard errors of the
/// median term's score, in steps of 2^(1/4).
std::vector<double> lambdas_around_noise(const Evaluation& at) {
  Vector information = Derivative(at).diagonal(at.data().all_terms());
  std::sort(information.begin(), information.end());
  const double noise =
      std::sqrt(information[information.size() / 2]) / static_cast<double>(at.data().subjects());
  std::vector<double> lambdas;
  for (int k = -4; k <= 16; ++k) lambdas.push_back(noise * std::exp2(k / 4.0));
  return lambdas;
}

/// Of the rows whose `training` is 0.
double held_out_deviance(const Fitting& fitting, const Model& model, ConstSpan training) {
  const Data& data = fitting.data;
  const Sampling* sampling = fitting.specification.sampling.get();
  Buffer predictor(data.rows());
  combine(data.offset, data.x.only(model.terms), model.beta, predictor);
  double total = 0;
  for (std::size_t row = 0; row < data.rows(); ++row) {
    if (training[row] > 0) continue;
    const double own =
        data.linear ? std::pow(data.y[row] - predictor[row], 2)
                    : data.prior_weight(row) *
                          data.family->deviance(data.y[row], data.link->mean(predictor[row]));
    total += own * (sampling != nullptr ? sampling->weight[row] : 1);
  }
  return total;
}

/// Adds one fold's deviance at each λ. The path leads away from the model with which a fit starts:
/// up from all terms, or down from none. It is not a number where a fit fails.
void add_fold(Fitting& fitting, std::size_t fold, const Model& start, ConstSpan lambdas,
              Span deviances) {
  const Data& data = fitting.data;
  Buffer training(data.rows());
  for (std::size_t row = 0; row < data.rows(); ++row)
    training[row] = data.order.panel_subject[data.order.subject_of(row)] % scad_folds != fold;
  const std::size_t subjects =
      data.subjects() - (data.subjects() + scad_folds - 1 - fold) / scad_folds;

  Specification specification = fitting.specification;
  specification.correlation = Correlation::independence;
  specification.weight = training;
  fitting.solver.equation.bind(data, specification);
  Solution model = fitting.solver.solve(start);
  if (!model.converged()) model = {start};
  const bool rising = start.terms.size() == data.x.count();
  bool crowded = false;
  for (std::size_t step = 0; step < lambdas.size(); ++step) {
    const std::size_t k = rising ? step : lambdas.size() - 1 - step;
    Solution next = model;
    next.lambda = lambdas[k];
    if (!crowded) solve_scad(fitting, next, static_cast<double>(subjects));
    crowded = crowded || (!rising && 2 * next.terms.size() > data.rows());
    const bool usable = !crowded && next.status != FitStatus::degenerate;
    deviances[k] += usable ? held_out_deviance(fitting, next, training) : not_available;
    if (usable) model = std::move(next);
  }
}

Terms first_terms_by_folds(const Fitting& fitting) {
  const bool all = 2 * fitting.data.x.count() <= fitting.data.rows();
  return all ? fitting.data.all_terms() : fitting.exempt_terms();
}

/// SCAD leaves large effects whole, so a range of λ can give one fit; the largest of them wins.
Solution select_scad_by_folds(Fitting& fitting) {
  constexpr double rounding = 1e-7;
  Solver& solver = fitting.solver;
  const Model start = fitting.from_start(first_terms_by_folds(fitting));
  Solution independent = fit_independence(fitting.data, start, solver);
  if (!independent.converged()) return independent;
  const std::vector<double> lambdas = lambdas_around_noise(*independent.at);
  std::vector<double> deviances(lambdas.size());
  for (std::size_t fold = 0; fold < scad_folds; ++fold)
    add_fold(fitting, fold, start, lambdas, deviances);
  std::size_t best = lambdas.size() - 1;
  for (std::size_t k = best; k-- > 0;) {
    if (std::isnan(deviances[best]) || deviances[k] < deviances[best] * (1 - rounding)) best = k;
  }
  if (std::isnan(deviances[best])) return {Model{.status = FitStatus::degenerate}};

  solver.equation.bind(fitting.data, fitting.specification);
  solver.begin(fitting.recipe.tolerance, fitting.details);
  Solution model = solver.solve(start);
  model.lambda = lambdas[best];
  if (model.converged()) solve_scad(fitting, model, static_cast<double>(fitting.data.subjects()));
  return model;
}

}  // namespace

const SelectorKind scad_by_folds{
    .name = "scad", .select = select_scad_by_folds, .first_terms = first_terms_by_folds};

}  // namespace geesim
