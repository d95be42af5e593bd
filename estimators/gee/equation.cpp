#include "estimators/gee/equation.hpp"

#include <cmath>

#include "estimators/sampling/sampling.hpp"
#include "geesim/error.hpp"

namespace geesim {
namespace {

/// Stands for a weight of 0. The largest covariate that a row can hold is still lost beside it.
constexpr double least_weight = 1e-60;

}  // namespace

void Equation::reclaim() {
  evaluations_.for_each_idle([](Evaluation& idle) {
    idle.binding.reset();
    idle.correlation.reset();
  });
}

void Equation::bind(const Data& data, const Specification& specification) {
  const CorrelationKind& kind = kind_of(specification.correlation);
  if (data.order.visits > kind.most_visits)
    throw InputError(too_many_visits(kind, data.order.visits));

  reclaim();
  const std::shared_ptr<Binding> before = std::move(binding_);  // It may hold the weights.
  binding_ = bindings_.take();
  Binding& bound = *binding_;
  bound.data = &data;
  bound.number = ++bindings_made_;
  bound.weight.assign(specification.weight.begin(), specification.weight.end());
  bound.specification = specification;
  bound.specification.weight = bound.weight;

  const std::size_t rows =
      specification.weighting == Weighting::variances ? bound.weight.size() : 0;
  bound.inflation.resize(rows);
  bound.present.resize(rows);
  set_rows(
      bound.inflation, [](double w) { return (1 - w) / larger(w, least_weight); }, bound.weight);
  set_rows(
      bound.present, [](double w) { return w > 0 ? 1.0 : 0.0; }, bound.weight);
  if (sum(bound.present) == static_cast<double>(data.rows())) bound.present.clear();

  const MakeResidualModel make = residual_model_for(data, *specification.score);
  std::unique_ptr<ResidualModel>& outcomes = residual_models_[make];
  if (!outcomes) outcomes = make();
  bound.outcomes = outcomes.get();
  outcomes->restart();
}

bool Equation::standardise(const Model& model, Residuals& residuals) {
  const Scoring scoring = binding_->scoring(model.constant);
  residuals.pearson.resize(data().rows());
  combine(data().offset, data().x.only(model.terms), model.beta, residuals.pearson);
  if (!residuals.standardise(data(), scoring)) return false;
  residuals.scale = binding_->outcomes->scale_of(data(), scoring, residuals);
  return residuals.scale > 0 && std::isfinite(residuals.scale);
}

void Equation::score(double constant, Residuals& residuals) {
  residuals.psi.resize(data().rows());
  residuals.slope.resize(data().rows());
  const Scoring scoring = binding_->scoring(constant);
  if (scoring.spread.empty()) return binding_->outcomes->score(data(), scoring, residuals);

  Residuals& own = in_own_spread_ = residuals;
  set_rows(own.pearson, std::divides(), own.pearson, scoring.spread);
  set_rows(own.precision, std::divides(), own.precision, scoring.spread);
  binding_->outcomes->score(data(), scoring, own);
  multiply(own.psi, scoring.spread, residuals.psi);
  residuals.slope.swap(own.slope);
}

std::shared_ptr<const WorkingCorrelation> Equation::correlation_of(ConstSpan psi) {
  const Specification& given = specification();
  const CorrelationKind& kind = kind_of(given.correlation);
  const std::shared_ptr<Prepared> slot = correlations_[{kind.id, given.sampling != nullptr}].take();
  if (!slot->correlation) slot->correlation = given.sampling ? make_sampled(kind) : kind.make();
  if (std::exchange(slot->binding, binding_->number) != binding_->number) {
    slot->correlation->prepare({.order = &data().order,
                                .lag = given.lag,
                                .inflation = binding_->inflation,
                                .present = binding_->present,
                                .longest_lag = given.order,
                                .smooth = given.smooth_correlation,
                                .bounds = given.safeguards.is_on(Safeguard::correlation_bounds),
                                .highest = data().highest_correlation,
                                .sampling = given.sampling.get()});
  }
  slot->correlation->estimate(psi);
  return {slot, slot->correlation.get()};
}

Evaluated Equation::evaluate(const Model& model, const Evaluation* held) {
  reclaim();
  const std::shared_ptr<Evaluation> at = evaluations_.take();
  Residuals& residuals = at->residuals;
  if (!standardise(model, residuals)) return nullptr;
  score(model.constant, residuals);
  if (!binding_->present.empty()) multiply(residuals.psi, binding_->present, residuals.psi);

  at->binding = binding_;
  at->constant = model.constant;
  at->correlation = held != nullptr ? held->correlation : correlation_of(residuals.psi);
  at->row_scores.resize(data().rows());
  for (const Block& block : data().order.blocks) {
    work_.resize(block.rows(), 1);
    at->decorrelate(block, block.rows_of(residuals.psi), binding_->weight_on_scores(), work_[0],
                    block.rows_of(at->row_scores));
  }
  return at;
}

}  // namespace geesim
