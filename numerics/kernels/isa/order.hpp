#pragma once

// Order statistics: the two steps of an exact median, and the extremes. None has a branch that
// depends on the data.

#include "numerics/kernels/isa/pack.hpp"
#include "numerics/kernels/kernel_table.hpp"

namespace geesim::GEESIM_ISA {

template <typename Transform>
Split gather_transformed(const double* values, size_t count, Interval interval, double* out,
                         Transform transform) {
  const Pack low = broadcast(interval.low);
  const Pack high = broadcast(interval.high);
  Split split;
  const auto take = [&](Pack pack, unsigned present) {
    const unsigned below = less(pack, low) & present;
    const unsigned inside = ~(below | less(high, pack)) & present;
    store_chosen(out + split.inside, pack, inside);
    split.below += bits_set(below);
    split.inside += bits_set(inside);
  };
  size_t i = 0;
  for (; i + lanes <= count; i += lanes)
    take(transform(Whole::load(values + i)), (1U << lanes) - 1);
  if (i < count) take(transform(Tail{count - i}.load(values + i)), (1U << (count - i)) - 1);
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
