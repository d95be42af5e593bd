#pragma once

#include <vector>

#include "analysis/mimic/resemblance.hpp"

namespace geesim {

/// Flipped residuals give a linear estimator the variance of its sandwich. Another may vary more or
/// less, as `found` shows. This scales each subject's residuals, by 2/3 to 3/2, to close that gap.
void calibrate(const Panel& panel, const DataFit& result, const Resemblance& found,
               std::vector<double>& residuals);

}  // namespace geesim
