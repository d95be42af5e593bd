#include "numerics/sample_quantile.hpp"

#include <algorithm>
#include <cmath>

namespace geesim {

double quantile(std::vector<double>& values, double probability) {
  const double position = probability * static_cast<double>(values.size() - 1);
  const auto below = values.begin() + static_cast<std::ptrdiff_t>(position);
  std::nth_element(values.begin(), below, values.end());
  const double part = position - std::floor(position);
  if (part == 0) return *below;
  return (1 - part) * *below + part * *std::min_element(below + 1, values.end());
}

}  // namespace geesim
