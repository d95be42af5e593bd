#include "estimators/recipe.hpp"

namespace geesim {

/// The paper's φ = (1.483 median |e − median e|)², renewed at every step.
void published_scale(Fitting& fitting, const Model& /*model*/) {
  fitting.specification.mad_about_median = true;
}

}  // namespace geesim
