#pragma once

#include <cstdint>

namespace geesim {

/// Random bits from the kernel, which no seed repeats. It needs no /dev.
std::uint64_t fresh_bits();

}  // namespace geesim
