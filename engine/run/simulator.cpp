#include "engine/run/simulator.hpp"

#include <algorithm>
#include <cmath>

#include "engine/external/external_generator.hpp"
#include "estimators/registry.hpp"
#include "scenarios/design/design.hpp"
#include "scenarios/study/hypothesis.hpp"
#include "support/duration.hpp"
#include "support/signals.hpp"

namespace geesim {
namespace {

/// What is wrong with an answer, or null. Registered estimators are other people's code, and the
/// metrics index by term.
const char* defect_of(const Fit& fit, std::size_t terms) {
  constexpr std::size_t longest_word = 200;
  if (fit.status > FitStatus::timed_out) return "the estimator gave an unknown status";
  for (const auto* list : {&fit.coefficients, &fit.debiased}) {
    std::size_t least = 0;
    for (const Coefficient& coefficient : *list) {
      if (coefficient.term < least || coefficient.term >= terms) {
        return "the estimator's coefficients must be terms of the panel, in rising order";
      }
      if (fit.status == FitStatus::converged && !std::isfinite(coefficient.estimate)) {
        return "the estimator gave an estimate that is not finite";
      }
      if (!(coefficient.df > 0) && !std::isnan(coefficient.se)) {
        return "the estimator gave degrees of freedom that are not above 0";
      }
      least = coefficient.term + 1;
    }
  }
  const std::size_t size = fit.for_inference().size();
  if (fit.status == FitStatus::converged && !fit.covariance.empty() &&
      fit.covariance.size() != size * size) {
    return "the estimator's covariance must have a row and a column for each of its coefficients";
  }
  for (const auto& [name, value] : fit.extras) {
    const auto* word = std::get_if<std::string>(&value);
    if (name.empty() || std::max(name.size(), word != nullptr ? word->size() : 0) > longest_word) {
      return "the estimator's extras need names, and no name or word may pass 200 bytes";
    }
  }
  return nullptr;
}

}  // namespace

Simulator::Instance& Simulator::instance_of(const StudyEstimator& estimator) {
  Instance& instance = instances_[estimator.outline.identity];
  if (instance.in_process || instance.external) return instance;
  instance.terms = estimator.terms;
  instance.options = estimator.options;
  instance.is_built_in = estimator.is_built_in();
  instance.needs_frame = estimator.needs_frame();
  if (estimator.external) {
    instance.external.emplace(*estimator.external, estimator, should_stop_);
  } else {
    instance.in_process = make_estimator(estimator.options);
  }
  return instance;
}

void Simulator::draw(const Cell& cell, std::uint64_t seed, std::size_t replicate) {
  cell_ = &cell;
  replicate_ = replicate;
  fitter_.wants_covariance = view_.fitter.wants_covariance = !cell.hypotheses.empty();
  add_ingredients(ingredients_,
                  generate_with_programs(cell, seed, replicate, sample_, should_stop_));
  fitter_.load(sample_.panel, cell.outline.coefficients, sample_.estimator_seed);
}

void Simulator::set_view(const Instance& estimator) {
  const Panel& whole = sample_.panel;
  Panel& panel = view_.panel = whole;
  panel.terms.clear();
  panel.design.clear();
  view_.terms.clear();
  view_.coefficients.clear();
  for (std::size_t term = 0; term < whole.terms.size(); ++term) {
    const std::size_t next = panel.terms.size();
    if (next == estimator.terms.size() || estimator.terms[next] != whole.terms[term].name) continue;
    panel.terms.push_back(whole.terms[term]);
    panel.design.insert(panel.design.end(), whole.column(term).begin(), whole.column(term).end());
    view_.terms.push_back(term);
    view_.coefficients.push_back(cell_->outline.coefficients[term]);
  }
}

/// Estimators share work on one data set, for which the first would be charged. So each that is
/// timed loads the data afresh.
Record Simulator::fit_in_process(Instance& estimator, FitDetails* details) {
  const bool has_view = !estimator.terms.empty();
  if (!time_fits_ && !has_view) return {.fit = fitter_.fit(*estimator.in_process, details)};
  if (has_view) set_view(estimator);
  const Stopwatch watch;
  Fitter& fitter = has_view ? view_.fitter : fitter_;
  fitter.load(has_view ? view_.panel : sample_.panel,
              has_view ? view_.coefficients : cell_->outline.coefficients, sample_.estimator_seed);
  return {.fit = fitter.fit(*estimator.in_process, details), .seconds = watch.seconds()};
}

Record Simulator::fit_externally(const Instance& estimator) {
  if (!estimator.external) return {};
  const bool has_view = !estimator.terms.empty();
  if (has_view) set_view(estimator);
  ExternalFit answer =
      estimator.external->fit(has_view ? view_.panel : sample_.panel, sample_.estimator_seed);
  add_ingredients(ingredients_, answer.ingredients);
  return {.fit = std::move(answer.fit), .seconds = answer.seconds};
}

/// Makes an estimator's answer one of the replicate's own terms, or a failure if it makes no sense.
void Simulator::adopt(const Instance& estimator, Fit& fit) const {
  const bool has_all = estimator.terms.empty();
  if (const char* defect = defect_of(fit, (has_all ? sample_.panel : view_.panel).terms.size())) {
    fit = {.status = FitStatus::error, .message = defect};
  }
  for (auto* list : {&fit.coefficients, &fit.debiased}) {
    for (Coefficient& coefficient : *list) {
      if (!has_all) coefficient.term = view_.terms[coefficient.term];
    }
  }
  for (std::string& name : fit.safeguards) std::ranges::replace(name, ' ', '_');
  if (estimator.is_built_in || estimator.external) return;
  for (Coefficient& fitted : fit.coefficients) fitted.selected &= looks_selected(fitted);
}

Record Simulator::fit(Instance& estimator, FitDetails* details) {
  if (estimator.needs_frame) cell_->design->fill_frame(sample_);
  const unsigned suspensions = suspensions_so_far();
  Record record =
      estimator.external ? fit_externally(estimator) : fit_in_process(estimator, details);
  record.replicate = replicate_;
  if (!time_fits_ || suspensions_so_far() != suspensions) record.seconds = not_available;
  record.knows_safeguards = !estimator.external;
  adopt(estimator, record.fit);
  if (record.fit.status != FitStatus::converged) return record;
  record.mspe = prediction_error(record.fit);
  for (const auto& hypothesis : cell_->hypotheses) {
    record.answers.push_back(hypothesis->answer(record.fit, sample_.panel, estimator.options));
  }
  return record;
}

double Simulator::prediction_error(const Fit& fit) {
  const std::size_t rows = sample_.panel.rows();
  fitted_mean_.resize(rows);
  predict(sample_.panel, fit, fitted_mean_);
  const double* fitted = fitted_mean_.data();
  const double* truth = sample_.true_mean.data();
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (std::size_t row = 0; row < rows; ++row) {
    sum += (fitted[row] - truth[row]) * (fitted[row] - truth[row]);
  }
  return sum / static_cast<double>(rows);
}

}  // namespace geesim
