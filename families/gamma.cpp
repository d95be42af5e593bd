#include <algorithm>
#include <cmath>

#include "families/family.hpp"
#include "numerics/kernels/row_loop.hpp"
#include "numerics/quantiles.hpp"

namespace geesim {
namespace {

constexpr Link gamma_links[] = {Link::log, Link::inverse, Link::identity};

/// With shape k, u = log(y / mean) has a density in proportion to exp(k (1 + u − eᵘ)), which is
/// smooth, so equal steps sum it well. Far below the mean all values are alike and the masses fall
/// geometrically, so the last point stands for the rest.
void tabulate_gamma(double mean, double dispersion, LawPoints& points) {
  const double shape = mean / dispersion;
  const double step = std::min(1 / std::sqrt(shape), 1.0) / 16;
  for (const int direction : {-1, 1}) {
    for (int point = direction > 0 ? 1 : 0;; ++point) {
      const double u = direction * point * step;
      const double mass = std::exp(shape * (u - std::expm1(u)));
      const bool last = mass < 1e-10 || u < -16;
      points.value.push_back(mean * std::exp(u));
      points.mass.push_back(u < -16 ? mass / -std::expm1(-shape * step) : mass);
      points.likelihood_score.push_back(std::expm1(u) / dispersion);
      if (last) break;
    }
  }
}

}  // namespace

extern const FamilyKind gamma_family{
    .id = Family::gamma,
    .name = "gamma",
    .help = "positive, with a spread in proportion to the mean",
    .outcomes = Outcomes::positive,
    .links = gamma_links,
    .variance = [](ConstSpan mean, Span out) { multiply(mean, mean, out); },
    .deviance = [](double y, double mean) { return 2 * (y / mean - 1 - std::log(y / mean)); },
    .at_normal =
        [](double z, double mean, double dispersion) {
          return std::max(mean * dispersion * gamma_at_normal(1 / dispersion, z), 1e-300);
        },
    .tabulate = tabulate_gamma};

}  // namespace geesim
