#pragma once

#include "estimators/start/descent.hpp"

namespace geesim {

/// Huber's estimate, roughly. Its loss is convex, so it can start anywhere.
void descend_to_huber(Descent& descent);

/// Whether most residuals were smaller at β = 0.
bool is_better_at_zero(Descent& descent, ConstSpan response);

/// A floor for every later scale, from the subjects' median residuals at Huber's estimate.
double scale_between_subjects(const Descent& descent);

/// Descends from there to an S-estimate of breakdown point one half, and returns its scale.
double descend_to_s_estimate(Descent& descent, double least_scale);

/// Whether so many residuals of an S-estimate lie where the usual constant does not reject them
/// that the strictest one is clearly more efficient.
bool has_near_outliers(Descent& descent, double scale);

}  // namespace geesim
