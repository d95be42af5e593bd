#pragma once

#include <cstddef>
#include <span>

#include "numerics/kernels/kernel_table.hpp"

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

using Span = std::span<double>;
using ConstSpan = std::span<const double>;

inline Columns as_column(ConstSpan values) { return {values.data(), values.size(), 1}; }

inline double sum(ConstSpan values) { return kernels().sum(values.data(), values.size()); }

inline double dot(ConstSpan a, ConstSpan b) {
  double product = 0;
  kernels().project(as_column(a), b.data(), &product);
  return product;
}

/// Σ weights · values², where no weights stand for ones.
inline double sum_of_squares(ConstSpan values, ConstSpan weights = {}) {
  if (weights.empty()) return dot(values, values);
  return kernels().weighted_squares(values.data(), weights.data(), values.size());
}

/// to += factor · values.
inline void add_multiple(Span to, double factor, ConstSpan values) {
  kernels().combine(to.data(), as_column(values), &factor, to.data());
}

}  // namespace geesim
