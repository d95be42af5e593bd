#include "plots/drawing/chart.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace geesim {

// Neighbours lie about a marker apart, or closer if they would otherwise stray towards the next
// value of x, or out of the axis's margin.
void Facet::dodge() {
  constexpr double marker_width = 0.022;
  constexpr double widest_cluster = 0.075;
  std::set<double> places;
  for (const DataSeries& one : series) {
    for (const Datum& datum : one.data) {
      if (std::isfinite(datum.x)) places.insert(x.fraction(datum.x));
    }
  }
  if (series.size() < 2 || places.empty()) return;
  double cluster = widest_cluster;
  for (auto at = places.begin(); std::next(at) != places.end(); ++at) {
    cluster = std::min(cluster, 0.6 * (*std::next(at) - *at));
  }
  const auto gaps = static_cast<double>(series.size() - 1);
  const double step =
      std::clamp(cluster / gaps, std::min(marker_width / 3, widest_cluster / gaps), marker_width);
  for (std::size_t i = 0; i < series.size(); ++i) {
    series[i].shift = step * (static_cast<double>(i) - gaps / 2);
  }
}

}  // namespace geesim
