#pragma once

// Many small symmetric systems at once, one in each lane, by L D Lᵀ. The factors hold L row after
// row, with 1 / D in place of its diagonal, and each entry holds one value for every system.
//
// With Eigen's factor for each subject instead, a run of Table 1 under `auto` takes twice as long.

#include "numerics/kernels/isa/pack.hpp"
#include "numerics/kernels/kernel_table.hpp"

namespace geesim::GEESIM_ISA {

inline size_t triangle(size_t size) { return size * (size + 1) / 2; }

inline void factorise_each(const double* common, const double* unit, Columns extra,
                           double* factors) {
  const size_t n = extra.rows;
  for (size_t j = 0; j < extra.count; ++j) {
    double* const row = factors + triangle(j) * n;  // Of L D at first, and then of L.
    for (size_t k = 0; k < j; ++k) {
      const double* const earlier = factors + triangle(k) * n;
      for_each_pack(0, n, [&](size_t i, auto part) {
        Pack rest = broadcast(common[j * extra.count + k]);
        for (size_t at = i; at < k * n; at += n)
          rest -= part.load(row + at) * part.load(earlier + at);
        part.store(row + k * n + i, rest);
      });
    }
    for_each_pack(0, n, [&](size_t i, auto part) {
      Pack pivot =
          common[j * extra.count + j] + unit[j] * part.load(extra.data + j * extra.stride + i);
      for (size_t k = 0; k < j; ++k) {
        const Pack scaled = part.load(row + k * n + i);
        const Pack entry = scaled * part.load(factors + (triangle(k) + k) * n + i);
        pivot -= scaled * entry;
        part.store(row + k * n + i, entry);
      }
      part.store(row + j * n + i, 1 / pivot);
    });
  }
}

inline void solve_each(const double* factors, Columns v, double* out) {
  const size_t n = v.rows;
  for (size_t j = 0; j < v.count; ++j) {
    const double* const row = factors + triangle(j) * n;
    for_each_pack(0, n, [&](size_t i, auto part) {
      Pack rest = part.load(v.data + j * v.stride + i);
      for (size_t k = 0; k < j; ++k) {
        rest -= part.load(row + k * n + i) * part.load(out + k * v.stride + i);
      }
      part.store(out + j * v.stride + i, rest);
    });
  }
  for (size_t j = v.count; j-- > 0;) {
    for_each_pack(0, n, [&](size_t i, auto part) {
      const double* entry = factors + (triangle(j) + j) * n + i;
      Pack rest = part.load(out + j * v.stride + i) * part.load(entry);
      for (size_t k = j + 1; k < v.count; ++k) {
        entry += k * n;
        rest -= part.load(entry) * part.load(out + k * v.stride + i);
      }
      part.store(out + j * v.stride + i, rest);
    });
  }
}

}  // namespace geesim::GEESIM_ISA
