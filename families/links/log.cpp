#include <cmath>

#include "families/links/link.hpp"
#include "numerics/kernels/exp.hpp"

namespace geesim {

extern const LinkKind log_link{.id = Link::log,
                               .name = "log",
                               .help = "for ratios of means",
                               .means = {.low = 0},
                               .predictor = [](double mean) { return std::log(mean); },
                               .mean = [](double predictor) { return std::exp(predictor); },
                               .invert =
                                   [](ConstSpan predictor, Span mean, Span slope) {
                                     for_each_row(predictor.size(), [=](std::size_t i) {
                                       slope[i] = mean[i] =
                                           vector_exp(smaller(larger(predictor[i], -100), 100));
                                     });
                                   }};

}  // namespace geesim
