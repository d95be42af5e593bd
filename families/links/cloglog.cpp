#include <cmath>

#include "families/links/link.hpp"
#include "numerics/kernels/row_loop.hpp"

namespace geesim {

extern const LinkKind cloglog_link{
    .id = Link::cloglog,
    .name = "cloglog",
    .help = "for hazard ratios",
    .means = {0, 1},
    .predictor = [](double mean) { return std::log(-std::log1p(-mean)); },
    .mean = [](double predictor) { return -std::expm1(-std::exp(predictor)); },
    .invert =
        [](ConstSpan predictor, Span mean, Span slope) {
          for_each_row(predictor.size(), [=](std::size_t i) {
            const double hazard = std::exp(smaller(larger(predictor[i], -60), 3.4));
            mean[i] = -std::expm1(-hazard);
            slope[i] = hazard * std::exp(-hazard);
          });
        }};

}  // namespace geesim
