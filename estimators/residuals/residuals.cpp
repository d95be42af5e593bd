#include "estimators/residuals/residuals.hpp"

#include <cmath>

namespace geesim {
namespace {

/// A row that is not present may have any mean, and gets a harmless one.
bool keep_in_range(Span mean, MeanRange range, ConstSpan present) {
  for (std::size_t i = 0; i < mean.size(); ++i) {
    if (range.holds(mean[i])) continue;
    if (present.empty() || present[i] > 0) return false;
    mean[i] = 0.5;
  }
  return true;
}

}  // namespace

bool Residuals::standardise(const Data& data, const Scoring& scoring) {
  for (Buffer* buffer : {&mean, &precision, &sensitivity})
    buffer->resize(data.linear ? 0 : data.rows());
  if (data.linear) {
    set_rows(pearson, std::minus(), data.y, pearson);
    return true;
  }
  data.link->invert(pearson, mean, sensitivity);
  const MeanRange range = data.family->means();
  if (!range.holds(data.link->means) && !keep_in_range(mean, range, scoring.present)) return false;
  data.family->variance(mean, precision);
  if (!data.weight.empty()) set_rows(precision, std::divides(), precision, data.weight);
  for_each_row(data.rows(), [y = ConstSpan(data.y), mu = ConstSpan(mean), r = Span(pearson),
                             root = Span(precision), slope = Span(sensitivity)](std::size_t i) {
    root[i] = 1 / std::sqrt(root[i]);
    r[i] = (y[i] - mu[i]) * root[i];
    slope[i] *= root[i];
  });
  return true;
}

Buffer Residuals::weights(const Scoring& scoring) const {
  Buffer weight = pearson;
  if (!scoring.spread.empty()) set_rows(weight, std::divides(), weight, scoring.spread);
  ColumnBuffer scored;
  scored.resize(weight.size(), 2);
  scoring.score->apply(weight, scale, scoring.constant, scored[0], scored[1]);
  set_rows(
      weight,
      [unit = scale](double r, double psi_of_r) {
        const double share = psi_of_r * unit / r;
        return r == 0 ? 1 : smaller(share, 1);
      },
      weight, scored[0]);
  return weight;
}

RowSlopes ResidualModel::slopes(Slope kind, const Scoring& scoring,
                                const Residuals& residuals) const {
  if (kind == Slope::secant) return {1, residuals.weights(scoring)};
  RowSlopes k{1, residuals.slope};
  if (kind == Slope::variance) multiply(k.rows, k.rows, k.rows);
  return k;
}

double ResidualModel::score_dispersion(const Residuals& residuals, ConstSpan weight) const {
  return sum_of_squares(residuals.psi, weight) / sum_of_squares(residuals.slope, weight);
}

/// Zeros and ones have Bernoulli's law, even where they are fitted as counts to get a risk ratio.
MakeResidualModel residual_model_for(const Data& data, const Score& score) {
  if (data.real()) return make_symmetric_residuals;
  if (score.robust && data.family->outcomes == Outcomes::counts && data.weight.empty() &&
      data.highest_response == 1)
    return make_binary_residuals;
  if (data.family->outcomes != Outcomes::binary) return make_skewed_residuals;
  return data.trials.empty() ? make_binary_residuals : make_totals_residuals;
}

}  // namespace geesim
