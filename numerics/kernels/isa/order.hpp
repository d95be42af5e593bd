#pragma once

// Order statistics: the two steps of an exact median, and the extremes.

#include "numerics/kernels/isa/pack.hpp"
#include "numerics/kernels/kernel_table.hpp"

namespace geesim::GEESIM_ISA {

/// Few values lie inside, so they are first marked, 64 to a word, with no branch on the data.
template <typename Transform>
Split gather_transformed(const double* values, size_t count, Interval interval, double* out,
                         Transform transform) {
  constexpr size_t word = 64;
  const Pack low = broadcast(interval.low);
  const Pack high = broadcast(interval.high);
  Mask below{};
  Split split;
  for (size_t first = 0; first < count; first += word) {
    const size_t rest = count - first;
    Bits beyond = rest < word ? ~Bits{} << rest : 0;
    const auto mark = [&](size_t i, Pack pack) {
      below = pack < low ? below + 1 : below;
      beyond |= outside(pack, low, high) << i;
    };
    if (rest >= word) {
#pragma GCC unroll 32
      for (size_t i = 0; i < word; i += lanes) mark(i, transform(Whole::load(values + first + i)));
    } else {
      for_each_pack(0, rest, [&](size_t i, auto part) {
        mark(i, first_lanes(rest - i) ? transform(part.load(values + first + i)) : low);
      });
    }
    for (Bits inside = ~beyond; inside != 0; inside &= inside - 1) {
      out[split.inside++] = transform(broadcast(values[first + __builtin_ctzll(inside)]))[0];
    }
  }
  for (size_t lane = 0; lane < lanes; ++lane) split.below += below[lane];
  return split;
}

inline Split gather(const double* values, size_t count, const double* centre, Interval interval,
                    double* out) {
  if (centre == nullptr) {
    return gather_transformed(values, count, interval, out, [](Pack pack) { return pack; });
  }
  return gather_transformed(values, count, interval, out, [from = *centre](Pack pack) {
    return __builtin_bit_cast(Pack, __builtin_bit_cast(Mask, pack - from) & __LONG_LONG_MAX__);
  });
}

inline Interval extremes(const double* values, size_t count) {
  const auto minimum = [](Pack a, Pack b) { return a < b ? a : b; };
  const auto maximum = [](Pack a, Pack b) { return a > b ? a : b; };
  Pack low = broadcast(values[0]);
  Pack high = low;
  for_each_pack(0, count, [&](size_t i, auto part) {
    const Pack pack = first_lanes(count - i) ? part.load(values + i) : broadcast(values[0]);
    low = minimum(low, pack);
    high = maximum(high, pack);
  });
  return {reduce(low, minimum), reduce(high, maximum)};
}

/// The value of rank k is the largest that has at most k values below it.
inline Interval ranked(const double* values, size_t count, size_t low, size_t high) {
  const auto maximum = [](Pack a, Pack b) { return a > b ? a : b; };
  const Pack none = broadcast(-__builtin_inf());
  Pack at_low = none;
  Pack at_high = none;
  for_each_pack(0, count, [&](size_t i, auto part) {
    const Pack candidates = first_lanes(count - i) ? part.load(values + i) : none;
    Mask below{};
    for (size_t j = 0; j < count; ++j) below = values[j] < candidates ? below + 1 : below;
    at_low = maximum(at_low, below <= static_cast<long long>(low) ? candidates : none);
    at_high = maximum(at_high, below <= static_cast<long long>(high) ? candidates : none);
  });
  return {reduce(at_low, maximum), reduce(at_high, maximum)};
}

}  // namespace geesim::GEESIM_ISA
