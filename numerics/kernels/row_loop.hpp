#pragma once

#include <cstddef>
#include <functional>

#include "numerics/kernels/kernels.hpp"

namespace geesim {
namespace row_loop {

template <typename Body>
[[gnu::always_inline]] inline void run(std::size_t count, Body body) {
#pragma omp simd
  for (std::size_t i = 0; i < count; ++i) body(i);
}

#ifdef __x86_64__
template <typename Body>
[[gnu::target("avx2,fma"), gnu::flatten]] void run_avx2(std::size_t count, Body body) {
  run(count, body);
}

template <typename Body>
[[gnu::target("avx512f,avx512dq,avx512vl,fma"), gnu::flatten]] void run_avx512(std::size_t count,
                                                                               Body body) {
  run(count, body);
}
#endif

}  // namespace row_loop

/// Calls body(i) for every i below `count`, in the widest vectors that the CPU has. The calls must
/// not depend on each other, and the body should capture plain pointers and numbers by value.
template <typename Body>
void for_each_row(std::size_t count, Body body) {
#ifdef __x86_64__
  static const InstructionSet set = instruction_set();
  if (set == InstructionSet::avx512) return row_loop::run_avx512(count, body);
  if (set == InstructionSet::avx2) return row_loop::run_avx2(count, body);
#endif
  row_loop::run(count, body);
}

/// out[i] = formula(in[i]...) for every row of `out`, which may be one of the inputs.
template <typename Formula, typename... Inputs>
void set_rows(Span out, Formula formula, const Inputs&... in) {
  [&](auto*... from) {
    for_each_row(out.size(), [=, to = out.data()](std::size_t i) { to[i] = formula(from[i]...); });
  }(in.data()...);
}

/// out = a ∘ b.
inline void multiply(ConstSpan a, ConstSpan b, Span out) { set_rows(out, std::multiplies(), a, b); }

/// std::min and std::max return references, which keeps a loop from being vectorised.
inline double smaller(double a, double b) { return a < b ? a : b; }
inline double larger(double a, double b) { return a > b ? a : b; }

}  // namespace geesim
