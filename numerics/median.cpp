#include "numerics/median.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "numerics/kernels/kernels.hpp"

namespace geesim {
namespace {

constexpr int most_passes = 5;
constexpr std::size_t few = 96;  // Up to here, counting ranks beats partitioning.
constexpr std::size_t sample_size = 2048;

}  // namespace

Interval middle_values(Span values) {
  const std::size_t count = values.size();
  if (count <= few) return kernels().ranked(values.data(), count, (count - 1) / 2, count / 2);
  const auto high = values.begin() + static_cast<std::ptrdiff_t>(count / 2);
  std::nth_element(values.begin(), high, values.end());
  return {count % 2 == 0 ? *std::max_element(values.begin(), high) : *high, *high};
}

double MedianFinder::find(std::span<const double> values, const double* centre) {
  const std::size_t count = values.size();
  const std::size_t low = (count - 1) / 2;
  const std::size_t high = count / 2;
  gathered_.resize(count);
  const auto gather = [&](Interval interval) {
    return kernels().gather(values.data(), count, centre, interval, gathered_.data());
  };

  const double margin = 8 + static_cast<double>(count) / 400;  // In ranks, on each side.
  double reach = margin;
  for (int pass = 0; pass < most_passes && spacing_ > 0; ++pass) {
    const double width = reach * spacing_;
    const auto [below, inside] = gather({last_ - width, last_ + width});
    const double share = 2 * reach / (static_cast<double>(inside) + 0.5);
    spacing_ *= (share + 3) / 4;  // One count is noisy, so it only nudges the estimate.
    if (below <= low && high < below + inside) {
      if (inside > 8 * margin) spacing_ *= share;
      return last_ = pick(inside, low - below, high - below);
    }
    // The counts say by how many ranks the interval missed.
    const double miss = static_cast<double>(high) - below - 0.5 * inside;
    last_ += miss * spacing_;
    reach = margin + std::abs(miss) / 3;
  }

  if (count > 4 * sample_size) {
    const Interval likely = sample(values, centre);
    const auto [below, inside] = gather(likely);
    if (below <= low && high < below + inside) {
      spacing_ = (likely.high - likely.low) / static_cast<double>(inside);
      return last_ = pick(inside, low - below, high - below);
    }
  }

  constexpr double infinity = std::numeric_limits<double>::infinity();
  gather({-infinity, infinity});
  last_ = pick(count, low, high);
  // A tenth of the values lie between the 40th percentile and the median.
  const auto fortieth = gathered_.begin() + static_cast<std::ptrdiff_t>(low * 4 / 5);
  if (count > few) std::nth_element(gathered_.begin(), fortieth, gathered_.begin() + high);
  spacing_ = count > few ? (last_ - *fortieth) * 10 / static_cast<double>(count) : 0;
  return last_;
}

/// The values that lie four standard errors to either side of the median of a scattered sample.
Interval MedianFinder::sample(std::span<const double> values, const double* centre) {
  constexpr std::size_t reach = 90;
  double* const drawn = gathered_.data();
  for (std::size_t k = 0; k < sample_size; ++k) {
    const double value = values[k * 2654435761U % values.size()];
    drawn[k] = centre != nullptr ? std::abs(value - *centre) : value;
  }
  double* const low = drawn + sample_size / 2 - reach;
  double* const high = drawn + sample_size / 2 + reach;
  std::nth_element(drawn, high, drawn + sample_size);
  std::nth_element(drawn, low, high);
  return {*low, *high};
}

double MedianFinder::pick(std::size_t count, std::size_t low, std::size_t high) {
  double* const values = gathered_.data();
  if (count <= few) {
    const Interval middle = kernels().ranked(values, count, low, high);
    return (middle.low + middle.high) / 2;
  }
  std::nth_element(values, values + high, values + count);
  return (values[high] + (low < high ? *std::max_element(values, values + high) : values[high])) /
         2;
}

}  // namespace geesim
