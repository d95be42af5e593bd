#pragma once

#include <span>
#include <string>

#include "panel/dataset.hpp"

namespace geesim {

/// Whether the residuals about these means show that the panel's prior weights do not divide the
/// rows' variances.
bool contradicts_weights(const Panel& panel, std::span<const double> fitted);

/// Describes weights of which the largest passes `limit` times their median; otherwise empty.
std::string extreme_weights(const Dataset& data, std::span<const double> weights, double limit);

}  // namespace geesim
