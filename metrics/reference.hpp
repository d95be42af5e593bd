#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "metrics/record.hpp"

namespace geesim {

/// The estimator that another is measured against. Of the cell's references it takes one with the
/// same correlation if there is one, then the same tuning, then the most options alike. A cell that
/// names none has the SGEE of the same correlation and tuning.
std::optional<std::size_t> reference_of(const CellOutline& cell,
                                        const std::vector<EstimatorOutline>& estimators,
                                        std::size_t estimator);

}  // namespace geesim
