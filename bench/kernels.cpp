// How near the vector kernels come to the CPU's peak, at the sizes of the paper's Table 3.
//
//   cmake --build build --target bench_kernels && build/bench_kernels

#include <dlfcn.h>
#include <fmt/core.h>

#include <algorithm>
#include <random>

#include "estimators/scores/score.hpp"
#include "numerics/median.hpp"
#include "support/duration.hpp"

namespace geesim {
namespace {

constexpr std::size_t rows = 1000;
constexpr std::size_t terms = 300;

/// The best of several batches, which is the least disturbed.
template <typename Work>
double microseconds(int repeats, Work work) {
  double best = 1e9;
  for (int batch = 0; batch < 15; ++batch) {
    const Stopwatch watch;
    for (int repeat = 0; repeat < repeats; ++repeat) work();
    best = std::min(best, 1e6 * watch.seconds() / repeats);
  }
  return best;
}

/// A chain of dependent multiplications of integers takes three cycles a link on x86-64.
double gigahertz() {
  constexpr int links = 100000;
  return 3e-3 * links / microseconds(10, [] {
           std::uint64_t value = 3;
           for (int link = 0; link < links; ++link) {
             value *= value;
             asm volatile("" : "+r"(value));
           }
         });
}

/// Times XᵀX beside `dsyrk`, if the serial OpenBLAS is installed.
void compare_with_openblas(const ColumnBuffer& x, Buffer& out) {
  void* library = dlopen("libopenblas.so.0", RTLD_NOW);
  if (library == nullptr)
    return fmt::print("To compare with OpenBLAS, install libopenblas0-serial\n");
  using Syrk = void (*)(int, int, int, int, int, double, const double*, int, double, double*, int);
  const auto syrk = reinterpret_cast<Syrk>(dlsym(library, "cblas_dsyrk"));
  const auto core = reinterpret_cast<const char* (*)()>(dlsym(library, "openblas_get_corename"));
  constexpr int column_major = 102;
  constexpr int transposed = 112;
  constexpr int lower = 122;
  const double theirs = microseconds(10, [&] {
    syrk(column_major, lower, transposed, terms, rows, 1, x[0].data(), rows, 0, out.data(), terms);
  });
  const double ours =
      microseconds(10, [&] { kernels().cross(x.all(), nullptr, x.all(), true, out.data()); });
  fmt::print(
      "X'X           {:8.2f} us  {:.2f} times the speed of OpenBLAS's {} kernel (target 0.9)\n",
      ours, theirs / ours, core());
}

void run() {
  std::mt19937_64 engine(1);
  ColumnBuffer x;
  x.resize(rows, terms);
  for (std::size_t j = 0; j < terms; ++j) {
    std::generate_n(x[j].begin(), rows, [&] { return std::normal_distribution()(engine); });
  }
  Buffer out(terms * terms);
  Buffer slope(rows);

  const double clock = gigahertz();
  const int lanes = 2 << static_cast<int>(instruction_set());
  const double peak = clock * lanes * 4;
  fmt::print("{:.2f} GHz, {} lanes: two fused multiply-adds a cycle give {:.0f} GFLOP/s\n", clock,
             lanes, peak);

  const double gram =
      microseconds(10, [&] { kernels().cross(x.all(), x[0].data(), x.all(), true, out.data()); });
  const double rate = 1e-3 * rows * terms * terms / gram;
  fmt::print("Gram matrix   {:8.2f} us  {:.0f} GFLOP/s, {:.0f}% of that\n", gram, rate,
             100 * rate / peak);

  compare_with_openblas(x, out);

  const auto streaming = [&](const char* name, auto work) {
    const double time = microseconds(100, work);
    fmt::print("{:13} {:8.2f} us  {:.0f} GB/s\n", name, time,
               1e-3 * sizeof(double) * rows * terms / time);
  };
  streaming("Reading X", [&] { out[0] = kernels().sum(x[0].data(), rows * terms); });
  streaming("X'v", [&] { kernels().project(x.all(), x[0].data(), out.data()); });
  streaming("X b", [&] { kernels().combine(nullptr, x.all(), x[0].data(), out.data()); });

  const auto per_row = [&](const char* name, auto work) {
    const double time = microseconds(1000, work);
    fmt::print("{:13} {:8.2f} us  {:.2f} cycles a row\n", name, time, 1e3 * time * clock / rows);
  };
  per_row("Tukey", [&] { tukey_score.apply(x[0], 1, 4, out, slope); });
  per_row("Exponential", [&] { exponential_score.apply(x[0], 1, 4, out, slope); });
  MadFinder find_mad;
  std::size_t column = 0;
  per_row("MAD, warm", [&] { out[0] = find_mad(x[0]).mad; });
  per_row("MAD, new data", [&] { out[0] = find_mad(x[++column % terms]).mad; });
}

}  // namespace
}  // namespace geesim

int main() { geesim::run(); }
