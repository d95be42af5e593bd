#include "estimators/data/ties.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <vector>

#include "numerics/median.hpp"

namespace geesim {
namespace {

/// To 32 binary digits, so that 0.1 + 0.2 ties with 0.3. The sum makes 0 of −0.
double rounded(double value) {
  constexpr std::uint64_t unit = std::uint64_t{1} << 20U;
  return std::bit_cast<double>((std::bit_cast<std::uint64_t>(value + 0.0) + unit / 2) &
                               ~(unit - 1));
}

/// By a hash table with open addressing, which is several times as fast as sorting.
std::size_t count_of_commonest(std::span<const double> values) {
  const int bits = static_cast<int>(std::bit_width(values.size())) + 1;
  std::vector<std::pair<double, std::size_t>> table(std::size_t{1} << bits);
  std::size_t most = 0;
  for (const double value : values) {
    constexpr std::uint64_t golden = 0x9e3779b97f4a7c15;
    const auto key = std::bit_cast<std::uint64_t>(value);
    std::size_t slot = (key ^ key >> 32U) * golden >> (64 - bits);
    while (table[slot].second > 0 && table[slot].first != value)
      slot = (slot + 1) & (table.size() - 1);
    table[slot].first = value;
    most = std::max(most, ++table[slot].second);
  }
  return most;
}

}  // namespace

Ties ties_of(std::span<const double> responses) {
  std::vector<double> values(responses.size());
  std::ranges::transform(responses, values.begin(), rounded);
  const std::size_t repeats = count_of_commonest(values) - 1;
  if (repeats == 0 || repeats + 1 == responses.size()) return {repeats};
  const Interval middle = middle_values(values);
  double step = std::numeric_limits<double>::infinity();
  for (const double response : responses) {
    const double value = rounded(response);
    for (const double centre : {middle.low, middle.high})
      step = value == centre ? step : std::min(step, std::abs(value - centre));
  }
  return {repeats, step};
}

}  // namespace geesim
