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
  for_each_row(data.rows(), [y = ConstSpan(data.y), mu = ConstSpan(mean),
                             kappa = scoring.excess_variance, r = Span(pearson),
                             root = Span(precision), slope = Span(sensitivity)](std::size_t i) {
    root[i] = 1 / std::sqrt(root[i] + kappa * mu[i] * mu[i]);
    r[i] = (y[i] - mu[i]) * root[i];
    slope[i] *= root[i];
  });
  return true;
}

MakeResidualModel residual_model_for(const Data& data) {
  if (data.real()) return make_symmetric_residuals;
  if (data.family->outcomes != Outcomes::binary) return make_skewed_residuals;
  return data.trials.empty() ? make_binary_residuals : make_totals_residuals;
}

}  // namespace geesim
