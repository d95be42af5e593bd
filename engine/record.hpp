#pragma once

#include <cstddef>

#include "geesim/estimator.hpp"

namespace geesim {

/// One estimator's fit of one replicate of one cell.
struct Record {
  std::size_t replicate = 0;  ///< From 1.
  Fit fit;
  double mspe = not_available;  ///< The row average of (fitted mean − true mean)².
};

}  // namespace geesim
