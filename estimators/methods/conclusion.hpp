#pragma once

#include <string_view>

#include "estimators/fitting.hpp"

namespace geesim {

struct Variances;

/// One try at a fit.
struct Attempt {
  Fit fit;
  bool separated = false;
};

/// A fit that failed, with the cause that the model's status gives. `stage` says what failed.
Attempt failed_fit(const Model& model, std::string_view stage);

/// Fills in the fitting's details, which must not be null.
void describe_fit(const Fitting& fitting, const Evaluation& at, const Variances& variances,
                  const Fit& fit);

/// Turns the final model into a fit on the uncentred data, with standard errors, and fills in the
/// details. A fit that is not credible beside its start fails.
Attempt conclude(Fitting& fitting, Solution model);

}  // namespace geesim
