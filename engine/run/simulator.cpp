#include "engine/run/simulator.hpp"

#include <cmath>

#include "engine/external/external_estimator.hpp"
#include "estimators/registry.hpp"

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
    least = coefficient.term + 1;
  }
  return nullptr;
}

}  // namespace

Estimator& Simulator::instance_of(const StudyEstimator& estimator) {
  std::unique_ptr<Estimator>& instance = instances_[estimator.outline.identity];
  if (!instance) {
    instance = estimator.external
                   ? make_external_estimator(*estimator.external, estimator.options, should_stop_)
                   : make_estimator(estimator.options);
  }
  return *instance;
}

void Simulator::draw(const Cell& cell, std::uint64_t seed, std::size_t replicate) {
  replicate_ = replicate;
  generate(cell, seed, replicate, sample_);
  fitter_.load(sample_.panel, cell.outline.coefficients, sample_.estimator_seed);
}

Record Simulator::fit(Estimator& estimator, FitDetails* details) {
  Record record{.replicate = replicate_, .fit = fitter_.fit(estimator, details)};
  if (const char* defect = defect_of(record.fit, sample_.panel.terms.size())) {
    record.fit = {.status = FitStatus::error, .message = defect};
  }
  if (record.fit.status == FitStatus::converged) record.mspe = prediction_error(record.fit);
  return record;
}

double Simulator::prediction_error(const Fit& fit) {
  const std::size_t rows = sample_.panel.rows();
  fitted_mean_.resize(rows);
  predict(sample_.panel, fit.coefficients, fitted_mean_);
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
