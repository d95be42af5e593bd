#include <algorithm>

#include "families/family.hpp"

namespace geesim {
namespace {

constexpr Link gaussian_links[] = {Link::identity, Link::log};

}  // namespace

extern const FamilyKind gaussian_family{
    .id = Family::gaussian,
    .name = "gaussian",
    .help = "continuous",
    .outcomes = Outcomes::real,
    .links = gaussian_links,
    .variance = [](std::span<const double> /*mean*/,
                   std::span<double> out) { std::fill(out.begin(), out.end(), 1.0); },
    .deviance = [](double y, double mean) { return (y - mean) * (y - mean); }};

}  // namespace geesim
