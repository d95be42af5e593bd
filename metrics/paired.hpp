#pragma once

#include <span>
#include <string>
#include <vector>

#include "metrics/metrics.hpp"

namespace geesim {

/// Each estimator's value of the metrics less that of the likest of those labelled `against`, as
/// `reference_of` chooses it. Both fitted the same data, so the error is paired by replicate. The
/// rows are in the order of the estimators, and those of `against` have none.
std::vector<Summary> paired_differences(const CellOutline& cell,
                                        const std::vector<EstimatorOutline>& estimators,
                                        const RecordSource& records,
                                        std::span<const std::string> against,
                                        std::span<const Metric* const> wanted);

}  // namespace geesim
