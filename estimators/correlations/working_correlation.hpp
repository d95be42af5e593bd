#pragma once

#include <algorithm>
#include <memory>

#include "estimators/correlations/kinds.hpp"
#include "estimators/data/row_order.hpp"
#include "estimators/safeguards.hpp"

namespace geesim {

struct Sampling;

using Extras = decltype(Fit::extras);

/// The rows that a correlation is about. The spans are empty where they would change nothing.
struct CorrelatedRows {
  const RowOrder* order = nullptr;
  Lag lag = Lag::time;
  ConstSpan inflation;  ///< (1 − w) / w, for a row of weight w. It is vast, but finite, at w = 0.
  ConstSpan present;    ///< 0 for a row of weight 0, and 1 for the others.
  std::size_t longest_lag = 1;  ///< The order of an m-dependent correlation.
  bool smooth = true;           ///< An unstructured correlation is centred and shrunk.
  bool bounds = true;  ///< Safeguard::correlation_bounds. Without it R is only kept invertible.
  double highest = 1;  ///< The data cannot support a higher correlation than this.
  const Sampling* sampling = nullptr;  ///< Only make_sampled() heeds it.
};

/// The working correlation R of a subject's rows. Vectors are in the RowOrder.
///
/// A row's weight w divides its variance given the subject's other rows:
///
///     V = R + diag((1 − w) / w / (R⁻¹)_jj)
///
/// So V⁻¹ is W under independence, and at w = 0 the inverse of R on the remaining rows. R⁻¹ W would
/// instead move the row's residual towards 0, which is far from its neighbours' if they are highly
/// correlated, and R⁻¹ would magnify the difference.
class WorkingCorrelation {
 public:
  virtual ~WorkingCorrelation() = default;

  /// What `rows` refers to must stay as it is until the next call.
  virtual void prepare(const CorrelatedRows& rows) = 0;

  /// Estimates R by the moments of the scored residuals, which are 0 for rows that are not present.
  virtual void estimate(ConstSpan psi) = 0;

  /// out = V⁻¹ v, subject by subject. Both hold the block's rows alone, and must not overlap.
  virtual void solve(const Block& block, ConstSpan v, Span out) const = 0;

  /// Sets how much each subject's influence on β grows because R is estimated. The factors come in
  /// as ones, which is near enough for a single parameter.
  virtual void allow_for_estimation(Span /*subject_factor*/) const {}

  /// Adds the parameters of R to a fit's extras.
  virtual void name_parameters(Extras& /*extras*/) const {}

  /// Whether a bound changed the estimate.
  [[nodiscard]] virtual bool is_bounded() const { return false; }

  /// Fills in R, with a note if it was bounded to keep it well conditioned.
  virtual void describe(FitDetails& /*details*/) const {}
};

template <typename Structure>
std::unique_ptr<WorkingCorrelation> make_correlation() {
  return std::make_unique<Structure>();
}

/// No estimated correlation comes nearer than this to a singular one.
inline constexpr double correlation_margin = 1e-4;

/// A moment estimate of α can pass 1 when subjects differ in size. The differences within subjects
/// estimate 1 − α directly, as `within_share`, and it stays above a tenth of that.
inline double highest_correlation(const CorrelatedRows& rows, double within_share) {
  if (!rows.bounds) return 1 - correlation_margin;
  const double gap = safeguard::share_of_within * std::min(within_share, 1.0);
  return std::min(1 - std::max(gap, correlation_margin), rows.highest);
}

}  // namespace geesim
