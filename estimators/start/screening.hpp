#pragma once

#include "estimators/start/start.hpp"

namespace geesim {

/// Whether the rows, and the subjects, are enough for a robust fit of all terms.
///
/// With under five rows to a term, residuals hold so much of the estimate's own error that they no
/// longer tell outliers from the rest. With under three subjects to a term that is fixed for each,
/// a robust fit passes through some subjects and rejects the others.
bool can_fit_all_terms(const Data& data);

/// Adds terms one at a time, each the best correlated with the Huber-scored residuals. It stops
/// well after the last that chance would not give.
void screen_forward(Descent& descent);

/// Fits the screened-out terms of a linear model too, by least squares with the weights that the
/// start gives to the rows. Returns false, and changes nothing, if the terms are too many for that.
bool extend_to_all_terms(const Data& data, Start& start);

}  // namespace geesim
