#pragma once

#include <bit>
#include <cstdint>

#include "numerics/kernels/row_loop.hpp"

namespace geesim {

/// exp(x) to about two units in the last place, with no branch or call, so that loops over it are
/// vectorised. Arguments beyond ±300 count as ±300, which keeps squares of the result normal.
///
/// With x = k ln 2 + r and |r| ≤ ln 2 / 2, exp(x) = 2^k exp(r), and Taylor's series gives exp(r).
inline double vector_exp(double x) {
  constexpr double log2_e = 1.4426950408889634;
  constexpr double ln2_head = 0.6931471803691238;  // Its product with k is exact.
  constexpr double ln2_tail = 1.9082149292705877e-10;
  constexpr double rounder = 0x1.8p52;  // Adding it leaves the nearest integer in the low bits.

  x = smaller(larger(x, -300), 300);
  const double shifted = x * log2_e + rounder;
  const double k = shifted - rounder;
  const double r = (x - k * ln2_head) - k * ln2_tail;

  const double r2 = r * r;
  const double r4 = r2 * r2;
  const double terms_2_to_5 = (1.0 / 2 + r * (1.0 / 6)) + r2 * (1.0 / 24 + r * (1.0 / 120));
  const double terms_6_to_9 =
      (1.0 / 720 + r * (1.0 / 5040)) + r2 * (1.0 / 40320 + r * (1.0 / 362880));
  const double terms_10_to_12 = (1.0 / 3628800 + r * (1.0 / 39916800)) + r2 * (1.0 / 479001600);
  const double series = 1 + (r + r2 * (terms_2_to_5 + r4 * (terms_6_to_9 + r4 * terms_10_to_12)));

  return std::bit_cast<double>(std::bit_cast<std::uint64_t>(series) +
                               (std::bit_cast<std::uint64_t>(shifted) << 52));
}

}  // namespace geesim
