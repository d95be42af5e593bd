#include "estimators/recipe.hpp"

namespace geesim {

void guarded_scale(Fitting& fitting) {
  const Start& start = *fitting.trusted;
  fitting.specification.least_scale = start.least_scale;
  if (fitting.options.scale || start.excess_variance == 0) return;
  fitting.specification.excess_variance = start.excess_variance;
  fitting.note(
      "large counts vary more than small ones, so the variance is taken to be the dispersion "
      "times mean × (1 + {:.2g} × mean)",
      start.excess_variance);
}

}  // namespace geesim
