#pragma once

#include <string>
#include <vector>

#include "inference/data_fit.hpp"
#include "outputs/format/grid.hpp"

namespace geesim {

/// The coefficients and, where they apply, the terms that were not selected, contrasts, ratios,
/// joint tests, and plain GEE's estimates if it disagrees.
std::vector<Grid> coefficient_grids(const Dataset& data, const DataFit& result);

}  // namespace geesim
