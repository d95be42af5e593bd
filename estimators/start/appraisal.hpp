#pragma once

#include "estimators/scales/spread.hpp"
#include "estimators/start/start.hpp"

namespace geesim {

/// What a robust start says of the rows, for every fit that follows it.
struct Appraisal {
  Buffer present;  ///< 0 for a bad leverage point, and 1 for the other rows.
  std::size_t bad_rows = 0;
  std::size_t planned_rows = 0;  ///< Far out and at odds with the start, but there by design.
  int planned_term = 0;          ///< The covariate in which they are far.
  RowSpread spread;
  Safeguards safeguards;
};

/// `far` holds the rows whose covariates are far out. It binds the equation anew.
Appraisal appraise(const Data& data, const Start& start, std::span<const FarRow> far,
                   Equation& equation);

}  // namespace geesim
