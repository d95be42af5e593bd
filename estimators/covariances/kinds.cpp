#include "estimators/covariances/kinds.hpp"

namespace geesim {

extern const CovarianceKind corrected_sandwich, plain_sandwich, model_based, kc_sandwich,
    fg_sandwich, mbn_sandwich;

Kinds<CovarianceKind> covariance_kinds() {
  static constexpr const CovarianceKind* all[] = {&corrected_sandwich, &plain_sandwich,
                                                  &model_based,        &kc_sandwich,
                                                  &fg_sandwich,        &mbn_sandwich};
  return all;
}

}  // namespace geesim
