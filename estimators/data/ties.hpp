#pragma once

#include <cstddef>
#include <span>

namespace geesim {

/// How far continuous responses are not: they may have a floor, or come from a rating scale.
struct Ties {
  std::size_t repeats = 0;  ///< How many more responses than one have the commonest value.
  double step = 0;          ///< From the middle response to the nearest other value.
};

Ties ties_of(std::span<const double> responses);

}  // namespace geesim
