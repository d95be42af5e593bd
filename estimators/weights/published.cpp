#include "estimators/recipe.hpp"

namespace geesim {

/// The paper's W = min(1, √χ²_p(0.95) / d) multiplies the scores, where d is the robust distance of
/// a row's covariates from their centre.
void published_weights(Fitting& fitting) {
  fitting.specification.weighting = Weighting::scores;
  if (fitting.options.leverage == Leverage::off) return;
  const Leverages& leverages = fitting.problem.workspace.leverages();
  if (fitting.options.leverage == Leverage::on || leverages.single_out_few()) {
    fitting.weight = leverages.weight;
  } else {
    fitting.note(
        "leverage weights are off: their median would be {:.2g}, so most rows count as far out, "
        "as happens with skewed covariates",
        leverages.median_weight);
  }
  if (fitting.trusted->sets_many_aside(fitting.data)) {
    fitting.note("{} rows look like bad leverage points, which only automatic tuning sets aside",
                 fitting.trusted->set_aside.size());
  }
}

}  // namespace geesim
