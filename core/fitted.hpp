#pragma once

#include "geesim/core.hpp"

namespace geesim::core {

/// What a Model holds. The degrees of freedom of a contrast depend on the design, so that stays.
struct Fitted {
  Panel panel;
  Fit fit;
  EstimatorOptions options;
};

}  // namespace geesim::core
