#include "estimators/fitter.hpp"

#include "estimators/workspace.hpp"
#include "panel/family.hpp"

namespace geesim {

Fitter::Fitter() : workspace_(std::make_unique<Workspace>()) {
  kernels();  // A bad GEESIM_SIMD throws here, and does not pass for the failure of every fit.
}
Fitter::~Fitter() = default;

void Fitter::load(const Panel& panel, std::span<const double> true_coefficients,
                  std::uint64_t seed) {
  workspace_->load(panel);
  panel_ = &panel;
  true_coefficients_ = true_coefficients;
  seed_ = seed;
}

Fit Fitter::fit(Estimator& estimator, FitDetails* details) {
  try {
    return estimator.fit({*panel_, *workspace_, true_coefficients_, seed_, details});
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& error) {
    return {.status = FitStatus::error, .message = error.what()};
  }
}

void predict(const Panel& panel, std::span<const Coefficient> coefficients,
             std::span<double> mean) {
  std::fill(std::copy(panel.offset.begin(), panel.offset.end(), mean.begin()), mean.end(), 0.0);
  for (const Coefficient& coefficient : coefficients) {
    add_multiple(mean, coefficient.estimate, panel.column(coefficient.term));
  }
  if (panel.family == Family::gaussian) return;
  for (double& value : mean) value = mean_of(panel.family, value);
}

}  // namespace geesim
