#include "inference/cross_validation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "estimators/data/aliases.hpp"
#include "estimators/fitter.hpp"
#include "estimators/options.hpp"
#include "estimators/registry.hpp"
#include "inference/subpanel.hpp"
#include "numerics/median.hpp"
#include "support/parallel.hpp"

namespace geesim {
namespace {

/// The data of one fold, in the terms that its training subjects determine. A level of a factor may
/// occur only in the subjects left out.
struct FoldData {
  Positions left_out;
  Panel training;
  Panel test;
};

FoldData split_off(const Panel& panel, const Positions& fold_of, std::size_t fold) {
  FoldData split;
  Positions others;
  for (std::size_t i = 0; i < fold_of.size(); ++i) {
    (fold_of[i] == fold ? split.left_out : others).push_back(i);
  }
  Positions terms = positions_below(panel.terms.size());
  split.training = subpanel(panel, others, terms);
  for (const Alias& alias : find_aliases(split.training)) std::erase(terms, alias.term);
  if (terms.size() < panel.terms.size()) split.training = subpanel(panel, others, terms);
  split.test = subpanel(panel, split.left_out, terms);
  return split;
}

void record_errors(const FoldData& split, const Fit& fit, std::vector<double>& errors) {
  const Panel& test = split.test;
  std::vector<double> mean(test.rows());
  predict(test, fit, mean);
  for (std::size_t i = 0; i < test.subjects(); ++i) {
    double sum = 0;
    for (std::size_t row = test.first_row[i]; row < test.first_row[i + 1]; ++row) {
      sum += std::pow(test.response[row] - mean[row], 2);
    }
    errors[split.left_out[i]] = sum;
  }
}

EstimatorOptions within(const Panel& panel, EstimatorOptions options) {
  std::erase_if(options.keep, [&](const std::string& name) {
    return std::none_of(panel.terms.begin(), panel.terms.end(),
                        [&](const Term& term) { return term.name == name; });
  });
  return options;
}

void count_failure(const Fit& fit, CrossValidation& result) {
  if (fit.status == FitStatus::converged) return;
  ++(has_estimates(fit) ? result.unconverged_folds : result.failed_folds);
  if (result.first_failure.empty()) result.first_failure = failure_of(fit);
}

std::vector<double> available(std::vector<double> values) {
  std::erase_if(values, [](double value) { return std::isnan(value); });
  return values;
}

}  // namespace

bool has_estimates(const Fit& fit) {
  return fit.status == FitStatus::converged ||
         (fit.status == FitStatus::not_converged && !fit.coefficients.empty());
}

std::string failure_of(const Fit& fit) {
  return fit.message.empty() ? name_of(fit.status) : fit.message;
}

double CrossValidation::mean() const {
  const std::vector<double> values = available(errors);
  if (values.empty()) return not_available;
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

double CrossValidation::median() const {
  std::vector<double> values = available(errors);
  if (values.empty()) return not_available;
  const Interval middle = middle_values(values);
  return (middle.low + middle.high) / 2;
}

double CrossValidation::largest() const {
  return errors.empty() ? not_available : errors[worst_subject()];
}

std::size_t CrossValidation::worst_subject() const {
  const auto is_less = [](double a, double b) { return std::isnan(a) ? !std::isnan(b) : a < b; };
  return std::max_element(errors.begin(), errors.end(), is_less) - errors.begin();
}

std::vector<CrossValidation> cross_validate(const Panel& panel,
                                            std::span<const EstimatorOptions> estimators,
                                            Folds folds, int threads) {
  const std::size_t count = count_folds(folds, panel.subjects());
  const Positions fold_of = assign_folds(panel.subjects(), count);
  std::vector<CrossValidation> results(
      estimators.size(), {count, std::vector<double>(panel.subjects(), not_available)});
  std::vector<std::vector<Fit>> outcomes(count);
  in_parallel(count, threads, [&](std::size_t fold) {
    const FoldData split = split_off(panel, fold_of, fold);
    Fitter fitter;
    fitter.load(split.training);
    for (std::size_t k = 0; k < estimators.size(); ++k) {
      Fit fit = fitter.fit(*make_estimator(within(split.training, estimators[k])));
      if (has_estimates(fit)) record_errors(split, fit, results[k].errors);
      outcomes[fold].push_back(std::move(fit));
    }
  });

  for (std::size_t fold = 0; fold < count; ++fold) {
    for (std::size_t k = 0; k < results.size(); ++k) count_failure(outcomes[fold][k], results[k]);
  }
  return results;
}

}  // namespace geesim
