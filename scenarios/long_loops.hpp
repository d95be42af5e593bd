#pragma once

#include <cstddef>

#include "support/interruption.hpp"

namespace geesim {

/// Lets a loop of short steps be interrupted. Throws Interrupted, at one step in a thousand.
inline void check_interruption_at(std::size_t step) {
  constexpr std::size_t steps_per_check = 1024;
  if (step % steps_per_check == steps_per_check - 1) check_interruption();
}

}  // namespace geesim
