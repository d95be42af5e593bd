#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "geesim/estimator.hpp"
#include "inference/folds.hpp"

namespace geesim {

/// Whether a fit has numbers to show or predict with, even if it did not converge.
bool has_estimates(const Fit& fit);

/// Why a fit failed: its message, or else its status.
std::string failure_of(const Fit& fit);

/// How well an estimator predicts subjects that it has not seen.
struct CrossValidation {
  std::size_t folds = 0;
  /// Each subject's summed squared error; not available if its fold has no estimate.
  std::vector<double> errors;
  std::size_t unconverged_folds = 0;  ///< Their last estimates still predict.
  std::size_t failed_folds = 0;       ///< They have no estimate.
  std::string first_failure;

  /// Over the subjects that have a prediction. The mean is the paper's MSE_CV.
  [[nodiscard]] double mean() const;
  [[nodiscard]] double median() const;
  [[nodiscard]] double largest() const;
  [[nodiscard]] std::size_t worst_subject() const;
};

/// Fits every estimator afresh, start and selection included, with each fold of subjects left out.
/// The result does not depend on `threads`, which is 0 for every core. Throws an InputError for
/// more folds than subjects.
std::vector<CrossValidation> cross_validate(const Panel& panel,
                                            std::span<const EstimatorOptions> estimators,
                                            Folds folds, int threads = 0);

}  // namespace geesim
