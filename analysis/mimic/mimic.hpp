#pragma once

#include <string>

#include "inference/data_fit.hpp"

namespace geesim {

/// The text of a study that mimics a user's data: their subjects resampled, and their fit as the
/// truth. It holds a copy of the covariates, which the data set must have kept. Throws an
/// InputError if no study can draw such data.
std::string mimicking_study(const Dataset& data, const DataFit& result);

}  // namespace geesim
