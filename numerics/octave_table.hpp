#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <functional>
#include <unordered_map>

#include "numerics/buffers.hpp"
#include "numerics/kernels/row_loop.hpp"

namespace geesim {

/// A grid over the positive numbers with 2^bits equal steps in each octave, so that a number's bits
/// give its place without a logarithm.
template <int bits>
struct OctaveGrid {
  static constexpr int steps = 1 << bits;
  static constexpr int shift = 52 - bits;

  /// The node at or below x, and how far x lies towards the next, from 0 to 1.
  static std::int64_t node(double x) { return std::bit_cast<std::int64_t>(x) >> shift; }
  static double fraction(double x) {
    constexpr std::uint64_t mantissa = (std::uint64_t{1} << 52) - 1;
    const std::uint64_t rest = (std::bit_cast<std::uint64_t>(x) << bits) & mantissa;
    return std::bit_cast<double>(rest | std::bit_cast<std::uint64_t>(1.0)) - 1;
  }
  static double value(std::int64_t node) { return std::bit_cast<double>(node << shift); }
};

/// `width` smooth and costly functions of two positive numbers, interpolated linearly in both. An
/// octave of x is computed when it is first needed, so what was asked before decides the time
/// taken, and never a value.
template <std::size_t width>
class OctaveTable {
 public:
  using Values = std::array<double, width>;
  using XGrid = OctaveGrid<5>;
  using YGrid = OctaveGrid<4>;

  explicit OctaveTable(std::function<Values(double x, double y)> function)
      : function_(std::move(function)) {}

  /// Sets the columns of `out` to the functions at y and at the nodes of x, over whole octaves from
  /// the node `first` on.
  void slice(std::int64_t first, std::size_t octaves, double y, ColumnBuffer& out) {
    out.resize(octaves * XGrid::steps, width);
    const double share = YGrid::fraction(y);
    for (std::size_t k = 0; k < octaves; ++k, first += XGrid::steps) {
      const Octave& below = octave(first, YGrid::node(y));
      const Octave& above = share > 0 ? octave(first, YGrid::node(y) + 1) : below;
      for (std::size_t j = 0; j < width; ++j) {
        set_rows(
            out[j].subspan(k * XGrid::steps, XGrid::steps),
            [=](double low, double high) { return low + share * (high - low); }, below[j],
            above[j]);
      }
    }
  }

 private:
  using Octave = std::array<std::array<double, XGrid::steps + 1>, width>;

  const Octave& octave(std::int64_t first, std::int64_t y_node) {
    const auto [place, is_new] = octaves_.try_emplace(first << 32 | y_node);
    if (is_new) {
      for (const int step : {0, XGrid::steps}) compute(place->second, first, step, y_node);
      refine(place->second, first, 0, XGrid::steps, y_node);
    }
    return place->second;
  }

  void compute(Octave& values, std::int64_t first, int step, std::int64_t y_node) const {
    const Values here = function_(XGrid::value(first + step), YGrid::value(y_node));
    for (std::size_t j = 0; j < width; ++j) values[j][step] = here[j];
  }

  /// Computes the middle node, and the nodes between only if it is off the line through the ends.
  void refine(Octave& values, std::int64_t first, int low, int high, std::int64_t y_node) const {
    if (high - low < 2) return;
    const int middle = (low + high) / 2;
    compute(values, first, middle, y_node);
    const auto bulge = [&](const auto& f) { return f[middle] - (f[low] + f[high]) / 2; };
    double size = 0;
    for (const auto& f : values) size = std::max(size, std::abs(f[middle]));
    const bool straight =
        2 * (high - low) <= XGrid::steps && std::ranges::all_of(values, [&](const auto& f) {
          return std::abs(bulge(f)) <= 3e-4 * size;
        });
    if (!straight) {
      refine(values, first, low, middle, y_node);
      return refine(values, first, middle, high, y_node);
    }
    for (auto& f : values) {
      const double height = bulge(f);
      for (int step = low + 1; step < high; ++step) {
        const double t = static_cast<double>(step - low) / (high - low);
        f[step] = f[low] + t * (f[high] - f[low]) + 4 * t * (1 - t) * height;
      }
    }
  }

  std::function<Values(double, double)> function_;
  std::unordered_map<std::int64_t, Octave> octaves_;
};

}  // namespace geesim
