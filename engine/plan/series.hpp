#pragma once

#include <cstdint>

#include "metrics/fingerprint.hpp"
#include "metrics/record.hpp"

namespace geesim {

/// A series is one estimator's fits of one design, replicate by replicate. Its key depends on
/// nothing else, so stored fits are found again however a study is extended, relabelled or ordered.
using SeriesKey = std::uint64_t;

inline SeriesKey series_key(const CellOutline& cell, const EstimatorOutline& estimator) {
  return Fingerprint().add(cell.identity).add(estimator.identity).value();
}

}  // namespace geesim
