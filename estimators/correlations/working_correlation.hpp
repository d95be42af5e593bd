#pragma once

#include <memory>

#include "estimators/layout.hpp"
#include "geesim/estimator.hpp"

namespace geesim {

/// The working correlation R of a subject's rows. Vectors are in the layout's order.
class WorkingCorrelation {
 public:
  virtual ~WorkingCorrelation() = default;

  /// The layout must stay as it is until the next call.
  virtual void prepare(const Layout& layout, Lag lag) = 0;

  /// Estimates R by the moments of the scored residuals.
  virtual void estimate(const double* psi) = 0;

  /// out = R⁻¹ v, subject by subject. Both hold the block's rows alone, and must not overlap.
  virtual void solve(const Block& block, const double* v, double* out) = 0;

  /// Sets how much each subject's influence on β grows because R is estimated. The factors come in
  /// as ones, which is near enough for a single parameter.
  virtual void allow_for_estimation(double* /*subject_factor*/) const {}

  virtual void describe(FitDetails& /*details*/) const {}
};

std::unique_ptr<WorkingCorrelation> make_independence();
std::unique_ptr<WorkingCorrelation> make_exchangeable();
std::unique_ptr<WorkingCorrelation> make_ar1();
std::unique_ptr<WorkingCorrelation> make_unstructured();

/// No estimated correlation comes nearer than this to a singular one.
inline constexpr double correlation_margin = 1e-4;

}  // namespace geesim
