#pragma once

#include <cstddef>
#include <string_view>

#include "estimators/kernels/kernel_table.hpp"

namespace geesim {

enum class InstructionSet { baseline, avx2, avx512 };

/// The widest set that this CPU has, or a narrower one that GEESIM_SIMD names.
InstructionSet instruction_set();

/// The kernels of a set, which must be no wider than this CPU's.
const KernelTable& kernels_for(InstructionSet set);

inline const KernelTable& kernels() {
  static const KernelTable& table = kernels_for(instruction_set());
  return table;
}

inline double dot(const double* a, const double* b, std::size_t count) {
  double product = 0;
  kernels().project({a, count, 1}, b, &product);
  return product;
}

}  // namespace geesim
