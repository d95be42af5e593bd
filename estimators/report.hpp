#pragma once

#include <string_view>

#include "estimators/model.hpp"

namespace geesim {

class Data;
struct Start;

/// A fit that failed, with the usual cause of its status. `stage` says what failed.
Fit failed_fit(FitStatus status, Family family, std::string_view stage);

/// Turns the final model into a fit on the uncentred data, with standard errors, and fills in the
/// details. The workspace's solver must be bound to the model's equation, and may not be
/// afterwards.
Fit report(Workspace& workspace, const Model& model, Covariance covariance);

void describe_start(const Data& data, const Start& start, FitDetails& details);

/// Does nothing if `details` is null.
void add_to_path(FitDetails* details, const Data& data, const Model& model, double criterion);

}  // namespace geesim
