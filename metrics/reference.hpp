#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "metrics/record.hpp"

namespace geesim {

/// Of the estimators with these labels: the given one itself, or else one with its correlation if
/// there is one, then with its tuning, then with the most options alike.
std::optional<std::size_t> likest_among(std::span<const std::string> labels,
                                        const std::vector<EstimatorOutline>& estimators,
                                        std::size_t estimator);

/// The estimator that another is measured against: the likest of the cell's references. A cell that
/// names none has the SGEE of the same correlation and tuning.
std::optional<std::size_t> reference_of(const CellOutline& cell,
                                        const std::vector<EstimatorOutline>& estimators,
                                        std::size_t estimator);

}  // namespace geesim
