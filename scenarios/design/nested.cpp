#include "scenarios/design/nested.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "support/text.hpp"

namespace geesim {

using namespace yaml;

Shape NestedCorrelation::shape() {
  const Shape coefficient = number_shape({-1, 1});
  return map_shape({
      optional_key("period", coefficient, "The correlation of two members in one period", "0"),
      optional_key("cluster", coefficient, "That of two members in different periods", "0"),
      optional_key("member", coefficient,
                   "That of one member of a cohort in different periods; by default 'cluster'"),
  });
}

// With T periods of m members, the table of a cluster's values is the sum of four orthogonal parts:
// the interaction, the members' and the periods' main effects, and the mean. Each is an eigenspace:
//
//     λ1 = 1 − α0 − (α2 − α1)              λ2 = 1 − α0 + (T − 1)(α2 − α1)
//     λ3 = 1 − α2 + (m − 1)(α0 − α1)       λ4 = 1 + (T − 1) α2 + (m − 1)(α0 + (T − 1) α1)
//
// A part that is empty, for want of a second member or period, is given the value 1.
std::array<double, 4> NestedCorrelation::eigenvalues(std::size_t members) const {
  const auto m1 = static_cast<double>(members - 1);
  const auto t1 = static_cast<double>(periods - 1);
  return {m1 * t1 == 0 ? 1 : 1 - period - (member - cluster),
          m1 == 0 ? 1 : 1 - period + t1 * (member - cluster),
          t1 == 0 ? 1 : 1 - member + m1 * (period - cluster),
          1 + t1 * member + m1 * (period + t1 * cluster)};
}

NestedCorrelation NestedCorrelation::read(const Setting& form, const Visits& visits,
                                          bool may_repeat) {
  const Periods& periods = visits.periods();
  if (periods.count == 0) {
    form.refuse("needs clusters that are seen in periods, as in visits: {periods: 4, members: 15}");
  }
  const Setting& member = form["member"];
  if (member.given && !periods.cohort) {
    member.refuse("needs 'cohort: true' under 'visits'; without it no member is seen twice");
  }
  const NestedCorrelation nested{periods.count, form["period"].number, form["cluster"].number,
                                 (member.given ? member : form["cluster"]).number};
  const std::array<const char*, 4> causes{
      periods.cohort ? "period + member - cluster must be below 1" : "period must be below 1",
      "member is too far below cluster", "cluster is too far above period",
      "the correlations are too far below 0"};
  // Each eigenvalue is linear in the number of members, so the extremes decide.
  for (const std::size_t members : visits.range_of_members()) {
    const std::array<double, 4> values = nested.eigenvalues(members);
    for (std::size_t k = 0; k < values.size(); ++k) {
      if (values[k] > (may_repeat ? -1e-12 : 1e-12)) continue;
      form.refuse(fmt::format("is not positive definite for {} of {}: {} (an eigenvalue is {:.3g})",
                              counted(periods.count, "period"), counted(members, "member"),
                              causes[k], std::abs(values[k]) < 1e-12 ? 0 : values[k]));
    }
  }
  return nested;
}

std::string NestedCorrelation::identity() const {
  return fmt::format("nested={},{},{}", canonical_number(period), canonical_number(cluster),
                     canonical_number(member));
}

std::string NestedCorrelation::words() const {
  return fmt::format("nested ({} in a period, {} across periods{})", canonical_number(period),
                     canonical_number(cluster),
                     member == cluster ? "" : ", " + canonical_number(member) + " for a member");
}

double NestedCorrelation::between(std::size_t one, std::size_t other, std::size_t rows) const {
  const std::size_t members = rows / periods;
  if (one / members == other / members) return period;
  return one % members == other % members ? member : cluster;
}

// x = R^½ z: each of the four parts of z is multiplied by the root of its eigenvalue.
void NestedCorrelation::correlate(std::span<double> z) const {
  const std::size_t members = z.size() / periods;
  std::array<double, 4> root = eigenvalues(members);
  for (double& value : root) value = value < 1e-12 ? 0 : std::sqrt(value);

  std::vector<double> of_member(members);
  for (std::size_t first = 0; first < z.size(); first += members) {
    for (std::size_t j = 0; j < members; ++j) of_member[j] += z[first + j];
  }
  const double mean =
      std::accumulate(of_member.begin(), of_member.end(), 0.0) / static_cast<double>(z.size());
  for (double& effect : of_member) effect = effect / static_cast<double>(periods) - mean;

  for (std::size_t first = 0; first < z.size(); first += members) {
    const std::span<double> x = z.subspan(first, members);
    const double of_period =
        std::accumulate(x.begin(), x.end(), 0.0) / static_cast<double>(members) - mean;
    for (std::size_t j = 0; j < members; ++j) {
      const double interaction = x[j] - of_member[j] - of_period - mean;
      x[j] = root[0] * interaction + root[1] * of_member[j] + root[2] * of_period + root[3] * mean;
    }
  }
}

}  // namespace geesim
