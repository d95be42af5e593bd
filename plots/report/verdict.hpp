#pragma once

#include <span>
#include <string>
#include <vector>

#include "outputs/published/comparison.hpp"
#include "outputs/tables/data_results.hpp"
#include "plots/drawing/chart.hpp"

// What the report's first screen says and shows.

namespace geesim {

/// How far a run reproduced the paper.
std::string describe(const Agreement& agreement);

/// The type I error and the power of the first tests and reported terms, and how a lone estimator
/// did.
std::vector<std::string> describe(const Results& results);

std::string describe(const DataResults& results);

/// One small chart, or none if nothing can be drawn: our values against the published, or else the
/// first study's power, or its prediction error.
std::vector<Chart> lead_figure(std::span<const Results> studies,
                               std::span<const DataResults> real_data);

}  // namespace geesim
