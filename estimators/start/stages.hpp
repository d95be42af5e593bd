#pragma once

#include <span>

#include "estimators/data/leverage.hpp"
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

/// Adds terms one at a time, each the best correlated with the Huber-scored residuals, for designs
/// in which not all can be fitted together. It stops well after the last that chance would not
/// give.
void screen_forward(Descent& descent);

/// Fits the screened-out terms too, by least squares with the weights that the fit in hand gives to
/// the rows. Returns false, and changes nothing else than `core`, if the terms are too many for
/// that.
bool extend_to_all_terms(Descent& descent, double scale, Buffer& core);

/// The far rows that disagree with a fit of the others: those with a large residual, and all that
/// are far in a direction in which residuals are mostly larger than the others'.
std::vector<std::size_t> disagreeing_rows(std::span<const FarRow> far, const Buffer& residuals,
                                          double scale);

}  // namespace geesim
