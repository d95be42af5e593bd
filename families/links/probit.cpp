#include <cmath>
#include <numbers>

#include "families/links/link.hpp"
#include "numerics/kernels/row_loop.hpp"
#include "numerics/quantiles.hpp"

namespace geesim {

extern const LinkKind probit_link{
    .id = Link::probit,
    .name = "probit",
    .help = "for a latent normal variable",
    .means = {0, 1},
    .predictor = [](double mean) { return normal_quantile(mean); },
    .mean = [](double predictor) { return normal_cdf(predictor); },
    .invert =
        [](ConstSpan predictor, Span mean, Span slope) {
          for_each_row(predictor.size(), [=](std::size_t i) {
            const double z = smaller(larger(predictor[i], -10), 7.3);
            mean[i] = normal_cdf(z);
            slope[i] = std::exp(-z * z / 2) * (std::numbers::inv_sqrtpi / std::numbers::sqrt2);
          });
        }};

}  // namespace geesim
