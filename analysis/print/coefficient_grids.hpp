#pragma once

#include <string>
#include <vector>

#include "inference/data_fit.hpp"
#include "outputs/format/grid.hpp"

namespace geesim {

/// The coefficients and, where they apply, their ratios, the joint tests, and plain GEE's
/// estimates if it disagrees.
std::vector<Grid> coefficient_grids(const Dataset& data, const DataFit& result);

/// Where plain GEE disagrees with the fit, in a line each.
std::vector<std::string> plain_gee_notes(const Dataset& data, const DataFit& result);

}  // namespace geesim
