#include "engine/run/simulator.hpp"

#include <cmath>

#include "estimators/registry.hpp"
#include "support/duration.hpp"
#include "support/signals.hpp"

namespace geesim {
namespace {

/// What is wrong with an answer, or null. Registered estimators are other people's code, and the
/// metrics index by term.
const char* defect_of(const Fit& fit, std::size_t terms) {
  if (fit.status > FitStatus::timed_out) return "the estimator gave an unknown status";
  std::size_t least = 0;
  for (const Coefficient& coefficient : fit.coefficients) {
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
  return nullptr;
}

}  // namespace

Simulator::Instance& Simulator::instance_of(const StudyEstimator& estimator) {
  Instance& instance = instances_[estimator.outline.identity];
  if (instance.in_process || instance.external) return instance;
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
  generate(cell, seed, replicate, sample_);
  fitter_.load(sample_.panel, cell.outline.coefficients, sample_.estimator_seed);
}

/// Estimators share work on one data set, for which the first would be charged. So each that is
/// timed loads the data afresh.
Record Simulator::fit_in_process(Estimator& estimator, FitDetails* details) {
  if (!time_fits_) return {.fit = fitter_.fit(estimator, details)};
  const Stopwatch watch;
  fitter_.load(sample_.panel, cell_->outline.coefficients, sample_.estimator_seed);
  return {.fit = fitter_.fit(estimator, details), .seconds = watch.seconds()};
}

Record Simulator::fit_externally(const ExternalEstimator& estimator) {
  ExternalFit answer = estimator.fit(sample_.panel, sample_.estimator_seed);
  add_ingredients(ingredients_, answer.ingredients);
  return {.fit = std::move(answer.fit), .seconds = answer.seconds};
}

Record Simulator::fit(Instance& estimator, FitDetails* details) {
  const unsigned suspensions = suspensions_so_far();
  Record record = estimator.external ? fit_externally(*estimator.external)
                                     : fit_in_process(*estimator.in_process, details);
  record.replicate = replicate_;
  if (!time_fits_ || suspensions_so_far() != suspensions) record.seconds = not_available;
  if (const char* defect = defect_of(record.fit, sample_.panel.terms.size())) {
    record.fit = {.status = FitStatus::error, .message = defect};
  }
  if (record.fit.status == FitStatus::converged) record.mspe = prediction_error(record.fit);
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
