#include "estimators/recipe.hpp"

namespace geesim {
namespace {

void weigh_by_distance(Fitting& fitting) {
  fitting.specification.weighting = Weighting::scores;
  if (fitting.options.leverage == Leverage::off) return;
  const Leverages& leverages = fitting.problem.workspace.leverages();
  const bool discards_most = fitting.options.leverage == Leverage::automatic &&
                             leverages.median_weight < safeguard::least_median_weight;
  if (fitting.safeguards.acts(Safeguard::skewed_covariates, discards_most)) {
    fitting.note(
        "leverage weights are off: their median would be {:.2g}, so most rows count as far out, "
        "as happens with skewed covariates",
        leverages.median_weight);
  } else {
    fitting.leverage_weight = leverages.weight;
  }
  if (const std::size_t bad = fitting.trusted->set_aside.size(); is_many_rows(bad, fitting.data)) {
    fitting.note("{} rows look like bad leverage points, which only automatic tuning sets aside",
                 bad);
  }
}

}  // namespace

/// The paper's W = min(1, √χ²_p(0.95) / d) multiplies the scores, where d is the robust distance of
/// a row's covariates from their centre.
extern const RowWeightRule published_weights{.by_covariates = weigh_by_distance};

}  // namespace geesim
