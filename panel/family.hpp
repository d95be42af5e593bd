#pragma once

#include <string>
#include <vector>

#include "geesim/panel.hpp"

namespace geesim {

/// In the order of the enumeration.
const std::vector<std::string>& family_names();

/// The inverse link: the mean at a linear predictor.
double mean_of(Family family, double predictor);

}  // namespace geesim
