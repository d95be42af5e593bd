#pragma once

// One vector register of doubles, for the instruction set that this file is compiled for. The
// baseline is SSE2 on x86-64, and NEON with its fused multiply-add on aarch64.
//
// Code in this folder lives in a namespace named after its set, and calls no inline function from
// outside it: the linker would keep one copy of such a function, perhaps the AVX-512 one.

#include <cstddef>

#ifdef __AVX2__
#include <immintrin.h>
#endif

namespace geesim::GEESIM_ISA {

using std::size_t;

#if defined(__AVX512F__)
inline constexpr size_t lanes = 8;
#elif defined(__AVX2__)
inline constexpr size_t lanes = 4;
#else
inline constexpr size_t lanes = 2;
#endif

using Pack = double __attribute__((vector_size(lanes * sizeof(double))));
using Mask = long long __attribute__((vector_size(lanes * sizeof(double))));

inline Pack broadcast(double value) { return value - Pack{}; }

inline Mask first_lanes(size_t count) {
  Mask lane{};
  for (size_t i = 0; i < lanes; ++i) lane[i] = static_cast<long long>(i);
  return lane < static_cast<long long>(count);
}

/// All lanes of a pack.
struct Whole {
  static Pack load(const double* from) {
    Pack pack;
    __builtin_memcpy(&pack, from, sizeof pack);
    return pack;
  }
  static void store(double* to, Pack pack) { __builtin_memcpy(to, &pack, sizeof pack); }
};

/// The first few lanes, for the end of a column. The others load as zero.
struct Tail {
  size_t count;

#if defined(__AVX512F__)
  Pack load(const double* from) const { return _mm512_maskz_loadu_pd((1U << count) - 1, from); }
  void store(double* to, Pack pack) const { _mm512_mask_storeu_pd(to, (1U << count) - 1, pack); }
#elif defined(__AVX2__)
  Pack load(const double* from) const { return _mm256_maskload_pd(from, first_lanes(count)); }
  void store(double* to, Pack pack) const { _mm256_maskstore_pd(to, first_lanes(count), pack); }
#else
  static Pack load(const double* from) { return Pack{*from, 0}; }
  static void store(double* to, Pack pack) { *to = pack[0]; }
#endif
};

/// Calls body(i, Whole or Tail) for each pack of the rows [begin, end).
template <typename Body>
[[gnu::always_inline]] inline void for_each_pack(size_t begin, size_t end, Body body) {
  for (; begin + lanes <= end; begin += lanes) body(begin, Whole{});
  if (begin < end) body(begin, Tail{end - begin});
}

/// Combines the lanes pairwise, halving their number each time.
template <typename Operation>
double reduce(Pack v, Operation operation) {
#if defined(__AVX512F__)
  v = operation(v, Pack{v[4], v[5], v[6], v[7], v[0], v[1], v[2], v[3]});
  v = operation(v, Pack{v[2], v[3], v[0], v[1], v[6], v[7], v[4], v[5]});
  return operation(v, Pack{v[1], v[0], v[3], v[2], v[5], v[4], v[7], v[6]})[0];
#elif defined(__AVX2__)
  v = operation(v, Pack{v[2], v[3], v[0], v[1]});
  return operation(v, Pack{v[1], v[0], v[3], v[2]})[0];
#else
  return operation(v, Pack{v[1], v[0]})[0];
#endif
}

inline double total(Pack pack) {
  return reduce(pack, [](Pack a, Pack b) { return a + b; });
}

/// Adds each pack's total to one of as many adjacent values. Four packs of four share their
/// shuffles.
template <size_t Count>
[[gnu::always_inline]] inline void add_totals(const Pack (&packs)[Count], double* to) {
  if constexpr (lanes == 4 && Count == 4) {
    const auto halve = [](auto a, auto b) {
      return decltype(a){a[0], a[1], b[0], b[1]} + decltype(a){a[2], a[3], b[2], b[3]};
    };
    const auto pair_up = [](auto a, auto b) {
      return decltype(a){a[0], b[0], a[2], b[2]} + decltype(a){a[1], b[1], a[3], b[3]};
    };
    Whole::store(to,
                 Whole::load(to) + pair_up(halve(packs[0], packs[2]), halve(packs[1], packs[3])));
  } else {
#pragma GCC unroll 8
    for (size_t j = 0; j < Count; ++j) to[j] += total(packs[j]);
  }
}

using Bits = unsigned long long;

/// One bit for each lane that is below `low` or above `high`.
inline Bits outside(Pack pack, Pack low, Pack high) {
#if defined(__AVX512F__)
  return _mm512_cmp_pd_mask(pack, low, _CMP_LT_OQ) | _mm512_cmp_pd_mask(high, pack, _CMP_LT_OQ);
#else
  const Mask mask = (pack < low) | (high < pack);
#if defined(__AVX2__)
  return static_cast<unsigned>(_mm256_movemask_pd(__builtin_bit_cast(Pack, mask)));
#else
  return (mask[0] & 1) | (mask[1] & 2);
#endif
#endif
}

}  // namespace geesim::GEESIM_ISA
