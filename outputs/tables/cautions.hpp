#pragma once

#include <string>
#include <vector>

#include "outputs/results.hpp"

namespace geesim {

/// What a reader must not overlook, whichever columns are shown: intervals that cover clearly less
/// than 90% of the time, and estimators that fail in over 5% of a cell's fits.
std::vector<std::string> statistical_cautions(const Results& results);

}  // namespace geesim
