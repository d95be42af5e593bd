#pragma once

#include <span>
#include <vector>

#include "metrics/metrics.hpp"

namespace geesim {

/// The metrics that are computed only when they are asked for by name. No file stores their values,
/// and no ranking or precision goal uses them: `seconds` differs from one run to the next, and
/// `relative_precision` reads the records again for each term.
std::span<const Metric> metrics_on_request();

/// One of those metrics for a cell, by estimator.
std::vector<Summary> summarise_on_request(const Metric& metric, const CellOutline& cell,
                                          const std::vector<EstimatorOutline>& estimators,
                                          const RecordSource& records);

}  // namespace geesim
