#include "runs/solve/key_range.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "metrics/estimand.hpp"
#include "scenarios/design/design.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

/// Without bounds from the user, a search goes this many times above and below its start.
constexpr double usual_reach = 1024;
/// But it lets a data set grow only to these rows, or this many times the study's if that is more.
constexpr double usual_rows = 500'000;
constexpr double usual_growth = 16;

/// The weight of a term in what is tested.
double weight_in(const Estimand& estimand, const CellOutline& cell, const std::string& term) {
  if (!estimand.is_test()) return estimand.name == term ? 1 : 0;
  for (const auto& [position, weight] : estimand.test->weights) {
    if (cell.terms[position] == term) return weight;
  }
  return 0;
}

/// A value from which to start, where the study states none or 0.
double first_allowed(Variants& variants, std::size_t base) {
  for (const double value : {0.1, 1.0, 10.0}) {
    if (variants.allows(base, value)) return value;
  }
  variants.at(base, 1);  // It throws the reason.
  return 1;
}

bool takes_whole_numbers(Variants& variants, std::size_t base, double value) {
  return value == std::round(value) && !variants.allows(base, value + 0.001) &&
         !variants.allows(base, value - 0.001);
}

void set_up_count(Variants& variants, std::size_t base, SearchSpace& space) {
  const bool is_subjects = variants.path() == "design.subjects";
  const Cell& cell = variants.at(base, space.start);
  space.step = is_subjects ? static_cast<double>(cell.design->allocation_block()) : 1;
  if (is_subjects) space.exponent = 0.5;
  space.rises = is_subjects || (variants.allows(base, space.start + 1) &&
                                variants.at(base, space.start + 1).mean_rows > cell.mean_rows);
  space.least = space.step;
  space.most = space.start * std::max(usual_growth, space.rises ? usual_rows / cell.mean_rows : 0);
}

}  // namespace

KeyRange::KeyRange(Variants& variants, std::size_t base, const std::string& test,
                   std::optional<std::pair<double, double>> bounds) {
  const CellOutline& cell = variants.base(base).outline;
  const Estimand estimand = find_estimand(cell, test).value();
  const double weight = weight_in(estimand, cell, variants.term());
  double value = variants.stated(base).value_or(0);
  if (weight == 0 && value == 0) value = first_allowed(variants, base);
  if (weight != 0 && !estimand.is_joint()) origin = value - estimand.truth / weight;
  if (std::abs(origin) < 1e-12 * std::abs(value)) origin = 0;
  const double inside = bounds ? (bounds->first + bounds->second) / 2 : value;
  sign = inside < origin ? -1 : 1;
  if (weight != 0 && estimand.side != Side::two_sided) {
    sign = (weight > 0) == (estimand.side == Side::greater) ? 1 : -1;
  }
  space.start = value != origin ? std::abs(value - origin) : 0.5;
  space.least = space.start / usual_reach;
  space.most = space.start * usual_reach;
  if (weight != 0 || variants.path() == "design.coefficients.scale") {
    space.exponent = 1;
    space.rises = true;
  } else if (takes_whole_numbers(variants, base, value)) {
    set_up_count(variants, base, space);
  } else if (bounds && bounds->first < 0 && 0 < bounds->second) {
    origin = 2 * bounds->first - bounds->second;
    sign = 1;
    space.start = inside - origin;
  }

  if (bounds) {
    const auto [near, far] =
        std::minmax({sign * (bounds->first - origin), sign * (bounds->second - origin)});
    space.least = near > 0 ? near : far / (usual_reach * usual_reach);
    space.most = far;
  }
  if (space.step > 0) {
    space.least = space.step * std::ceil(space.least / space.step);
    space.most = space.step * std::floor(space.most / space.step);
    space.start = space.step * std::ceil(space.start / space.step);
  }
  if (!(0 < space.least && space.least < space.most)) {
    throw InputError(
        space.step > 0
            ? fmt::format("--range: must hold two positive multiples of {} at least", space.step)
            : fmt::format("--range: the test looks for values {} {}", sign > 0 ? "above" : "below",
                          origin));
  }
  space.start = std::clamp(space.start, space.least, space.most);
  const CellOutline& at_start = variants.at(base, value_at(space.start)).outline;
  has_no_effect = find_estimand(at_start, test).value().is_null();
  space.allows = [&variants, base, range = *this](double x) {
    return variants.allows(base, range.value_at(x));
  };
  space.rows = [&variants, base, range = *this](double x) {
    return variants.at(base, range.value_at(x)).mean_rows;
  };
}

double KeyRange::value_at(double x) const {
  return parse_number(fmt::format("{:.12g}", origin + sign * x)).value_or(not_available);
}

}  // namespace geesim
