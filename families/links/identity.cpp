#include "families/links/link.hpp"
#include "numerics/kernels/row_loop.hpp"

namespace geesim {

extern const LinkKind identity_link{.id = Link::identity,
                                    .name = "identity",
                                    .help = "for differences of means",
                                    .has_units = true,
                                    .predictor = [](double mean) { return mean; },
                                    .mean = [](double predictor) { return predictor; },
                                    .invert =
                                        [](ConstSpan predictor, Span mean, Span slope) {
                                          for_each_row(predictor.size(), [=](std::size_t i) {
                                            mean[i] = predictor[i];
                                            slope[i] = 1;
                                          });
                                        }};

}  // namespace geesim
