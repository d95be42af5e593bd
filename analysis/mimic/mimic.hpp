#pragma once

#include <string>
#include <vector>

#include "inference/data_fit.hpp"

namespace geesim {

/// A study that mimics a user's data: their subjects resampled, their fit as the truth, and errors
/// like their residuals.
struct Mimic {
  std::string text;
  std::string summary;                ///< What it holds, and how near a short run came to the fit.
  std::vector<std::string> warnings;  ///< Where it does not resemble the data.
};

/// Tries several kinds of errors with a short run each, and takes the one whose estimates vary most
/// nearly as the fit's standard errors say. The data set must have kept its covariates. Throws an
/// InputError if no study can draw such data.
Mimic mimicking_study(const Dataset& data, const DataFit& result, bool may_hold_residuals);

}  // namespace geesim
