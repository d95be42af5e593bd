#include <cmath>

#include "families/links/link.hpp"
#include "numerics/kernels/exp.hpp"

namespace geesim {

extern const LinkKind logit_link{
    .id = Link::logit,
    .name = "logit",
    .help = "for odds ratios",
    .means = {0, 1},
    .predictor = [](double mean) { return std::log(mean / (1 - mean)); },
    .mean = [](double predictor) { return 1 / (1 + std::exp(-predictor)); },
    .invert =
        [](ConstSpan predictor, Span mean, Span slope) {
          for_each_row(predictor.size(), [=](std::size_t i) {
            const double odds = vector_exp(smaller(larger(predictor[i], -60), 30));
            const double rest = 1 / (1 + odds);
            mean[i] = odds * rest;
            slope[i] = odds * rest * rest;
          });
        }};

}  // namespace geesim
