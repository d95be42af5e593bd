#include <cmath>

#include "families/family.hpp"
#include "numerics/kernels/row_loop.hpp"
#include "numerics/quantiles.hpp"

namespace geesim {
namespace {

constexpr Link binomial_links[] = {Link::logit, Link::probit, Link::cloglog, Link::log,
                                   Link::identity};

}  // namespace

extern const FamilyKind binomial_family{
    .id = Family::binomial,
    .name = "binomial",
    .help = "0 or 1",
    .outcomes = Outcomes::binary,
    .links = binomial_links,
    .variance =
        [](ConstSpan mean, Span out) {
          set_rows(
              out, [](double mu) { return mu * (1 - mu); }, mean);
        },
    .deviance = [](double y,
                   double mean) { return -2 * (y * std::log(mean) + (1 - y) * std::log1p(-mean)); },
    .at_normal = [](double z, double mean,
                    double /*dispersion*/) { return normal_cdf(-z) < mean ? 1.0 : 0.0; }};

}  // namespace geesim
