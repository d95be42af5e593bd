#include "plots/drawing/axis.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace geesim {
namespace {

constexpr double margin = 0.05;  // Of the extent, on each side.

/// 1, 2 or 5 times a power of ten, for three to six ticks.
double round_step(double length) {
  const double power = std::pow(10.0, std::floor(std::log10(length / 6)));
  for (const double multiple : {1, 2, 5}) {
    if (length / (multiple * power) < 6) return multiple * power;
  }
  return 10 * power;
}

std::vector<Tick> even_ticks(double from, double to, double step) {
  const int power = static_cast<int>(std::floor(std::log10(step) + 1e-9));
  const int largest = static_cast<int>(std::log10(std::max(std::abs(from), std::abs(to))));
  const bool plain = power >= -5 && largest < 6;
  std::vector<Tick> ticks;
  for (auto i = std::llround(std::ceil(from / step)); static_cast<double>(i) * step <= to; ++i) {
    const double value = static_cast<double>(i) * step;
    ticks.push_back(
        {value, with_minus_sign(plain ? fmt::format("{:.{}f}", value, std::max(-power, 0))
                                      : fmt::format("{:.{}g}", value, largest - power + 2))});
  }
  return ticks;
}

Axis padded_axis(std::string label, Extent extent, double least_step) {
  if (extent.empty()) extent = {0, 1};
  const double size = std::max(std::abs(extent.low), std::abs(extent.high));
  double pad = margin * (extent.high - extent.low);
  if (pad <= 1e-12 * size) pad = size > 0 ? size / 10 : 1;
  pad = std::max(pad, least_step / 2);
  Axis axis{std::move(label), extent.low - pad, extent.high + pad};
  const double step = std::max(round_step(axis.to - axis.from), least_step);
  axis.ticks = even_ticks(axis.from, axis.to, step);
  return axis;
}

}  // namespace

void Extent::add(double value) {
  if (!std::isfinite(value)) return;
  low = std::min(low, value);
  high = std::max(high, value);
}

double Axis::fraction(double value) const {
  return logarithmic ? std::log(value / from) / std::log(to / from) : (value - from) / (to - from);
}

double Axis::clamp(double value) const {
  return std::clamp(value, std::min(from, to), std::max(from, to));
}

Axis linear_axis(std::string label, Extent extent) {
  return padded_axis(std::move(label), extent, 0);
}

Axis whole_number_axis(std::string label, Extent extent) {
  return padded_axis(std::move(label), extent, 1);
}

Axis logarithmic_axis(std::string label, Extent extent) {
  const double decades = std::log10(extent.high) - std::log10(extent.low);
  if (!(decades > 0.7)) return linear_axis(std::move(label), extent);
  const double pad = std::pow(10.0, margin * decades);
  Axis axis{std::move(label), extent.low / pad, extent.high * pad, {}, true};
  std::vector<double> multiples{1};
  if (decades < 2.5) multiples = {1, 3};
  if (decades < 1.5) multiples = {1, 2, 5};
  const int last = static_cast<int>(std::ceil(std::log10(extent.high)));
  for (int power = static_cast<int>(std::log10(extent.low)) - 1; power <= last; ++power) {
    for (const double multiple : multiples) {
      const double value = multiple * std::pow(10.0, power);
      if (axis.from <= value && value <= axis.to) axis.ticks.push_back({value, tick_label(value)});
    }
  }
  return axis;
}

Axis horizontal_categories(std::string label, std::span<const std::string> names) {
  Axis axis{std::move(label), 0.5,
            static_cast<double>(std::max<std::size_t>(names.size(), 1)) + 0.5};
  for (const std::string& name : names) {
    axis.ticks.push_back({static_cast<double>(axis.ticks.size() + 1), name});
  }
  return axis;
}

Axis vertical_categories(std::string label, std::span<const std::string> names) {
  Axis axis = horizontal_categories(std::move(label), names);
  axis.from -= 0.2;
  axis.to += 0.2;
  std::swap(axis.from, axis.to);
  axis.categorical = true;
  return axis;
}

std::string with_minus_sign(std::string number) {
  return number.starts_with('-') ? number.replace(0, 1, "−") : number;
}

std::string tick_label(double value) { return with_minus_sign(fmt::format("{:g}", value)); }

}  // namespace geesim
