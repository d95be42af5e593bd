#pragma once

#include "estimators/start/descent.hpp"

namespace geesim {

/// Huber's estimate, roughly. Its loss is convex, so it can start anywhere.
void descend_to_huber(Descent& descent);

/// Returns to β = 0 if most residuals were smaller there. Huber's estimate breaks down at fewer
/// outliers than an S-estimate does.
void keep_better_than_zero(Descent& descent, ConstSpan response);

/// A floor for every later scale, from the subjects' median residuals at Huber's estimate.
double scale_between_subjects(const Descent& descent);

/// Descends from there to an S-estimate of breakdown point one half, and returns its scale.
double descend_to_s_estimate(Descent& descent, double least_scale);

/// Whether so many residuals of an S-estimate lie where the usual constant does not reject them
/// that the strictest one is clearly more efficient.
bool has_near_outliers(Descent& descent, double scale);

}  // namespace geesim
