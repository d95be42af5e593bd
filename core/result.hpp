#pragma once

#include <cstddef>
#include <span>

#include "geesim/core.hpp"
#include "inference/data_fit.hpp"

namespace geesim::core {

Estimate as_estimate(const TermEstimate& term);
Test as_test(const JointTest& test);

/// Where the panel's rows lie among the caller's.
struct RowPlaces {
  std::vector<std::size_t> of_panel_row;
  std::size_t count = 0;
};

Result as_result(Dataset data, DataFit fitted, const RowPlaces& places);

}  // namespace geesim::core
