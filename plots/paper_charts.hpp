#pragma once

#include <span>
#include <vector>

#include "outputs/comparison.hpp"
#include "plots/drawing/chart.hpp"

namespace geesim {

/// The paper's three figures of relative efficiency, for each run: panels A and B show Tables 1
/// and 4, C and D Tables 2 and 5, and E and F Tables 3 and 6.
std::vector<Chart> efficiency_charts(std::span<const ComparedRow> rows);

/// Our CF and MMSPE against the published ones, for each run.
std::vector<Chart> published_charts(std::span<const ComparedRow> rows);

}  // namespace geesim
