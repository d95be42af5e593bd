#pragma once

#include <string>
#include <vector>

#include "inference/data_fit.hpp"

namespace geesim {

/// The lines of a design that give its response a fit's family, scale and correlation. There may be
/// several versions, the most faithful first, since not every correlation can be drawn.
std::vector<std::string> response_lines(const Dataset& data, const DataFit& result);

/// An entry of `contamination` with gross errors that suit the family and the fitted scale.
std::string gross_errors(Family family, const DataFit& result);

}  // namespace geesim
