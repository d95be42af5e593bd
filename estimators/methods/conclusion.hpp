#pragma once

#include <string_view>

#include "estimators/gee/model.hpp"

namespace geesim {

class Data;
struct Start;

/// One try at a fit.
struct Attempt {
  Fit fit;
  bool separated = false;
};

/// A fit that failed, with the cause that the model's status gives. `stage` says what failed.
Attempt failed_fit(const Model& model, std::string_view stage);

/// Turns the final model into a fit on the uncentred data, with standard errors, and fills in the
/// details. A fit that is not credible beside `start`, coefficients of all terms, fails. The
/// workspace's solver must be bound to the model's equation, and may not be afterwards.
Attempt conclude(Workspace& workspace, const Model& result, const Vector& start,
                 Covariance covariance);

void describe_start(const Data& data, const Start& start, FitDetails& details);

/// Does nothing if `details` is null.
void add_to_path(FitDetails* details, const Data& data, const Model& model, double criterion);

}  // namespace geesim
