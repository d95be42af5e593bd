#pragma once

// Products with columns of 16-bit floats, two to a word.

#include "numerics/kernels/isa/pack.hpp"
#include "numerics/kernels/kernel_table.hpp"

namespace geesim::GEESIM_ISA {

using Floats = float __attribute__((vector_size(sizeof(Pack))));
using Words = unsigned __attribute__((vector_size(sizeof(Pack))));

inline double total(Floats floats) {
  using Half = float __attribute__((vector_size(sizeof(Pack) / 2)));
  Half halves[2];
  __builtin_memcpy(halves, &floats, sizeof floats);
  return total(__builtin_convertvector(halves[0] + halves[1], Pack));
}

/// The upper number of a word is read with the lower as the end of its mantissa, which is within
/// its rounding.
inline void sketch_moments(SketchBlock x, const float* v, size_t v_stride, double* totals,
                           double* squares) {
  for (size_t pair = 0; pair < x.pairs; ++pair) {
    Floats sums[2] = {};
    Floats sums_of_squares[2] = {};
    for (size_t i = 0; i < x.subjects; i += 2 * lanes) {
      Floats own[2] = {};
      for (size_t visit = 0; visit < x.visits; ++visit) {
        Words words;
        Floats factor;
        __builtin_memcpy(&words, x.words + pair * x.stride + visit * x.subjects + i, sizeof words);
        __builtin_memcpy(&factor, v + visit * v_stride + i, sizeof factor);
        own[0] += factor * __builtin_bit_cast(Floats, words);
        own[1] += factor * __builtin_bit_cast(Floats, words << 16U);
      }
      for (size_t k = 0; k < 2; ++k) {
        sums[k] += own[k];
        sums_of_squares[k] += own[k] * own[k];
      }
    }
    for (size_t k = 0; k < 2; ++k) {
      totals[2 * pair + k] += total(sums[k]);
      squares[2 * pair + k] += total(sums_of_squares[k]);
    }
  }
}

}  // namespace geesim::GEESIM_ISA
