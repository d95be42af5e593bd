#include "families/links/link.hpp"
#include "numerics/kernels/row_loop.hpp"

namespace geesim {

extern const LinkKind inverse_link{.id = Link::inverse,
                                   .name = "inverse",
                                   .help = "the gamma family's in R",
                                   .has_units = true,
                                   .predictor = [](double mean) { return 1 / mean; },
                                   .mean = [](double predictor) { return 1 / predictor; },
                                   .invert =
                                       [](ConstSpan predictor, Span mean, Span slope) {
                                         for_each_row(predictor.size(), [=](std::size_t i) {
                                           mean[i] = 1 / predictor[i];
                                           slope[i] = -mean[i] * mean[i];
                                         });
                                       }};

}  // namespace geesim
