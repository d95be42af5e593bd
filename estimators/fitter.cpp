#include "estimators/fitter.hpp"

#include "estimators/design_checks.hpp"
#include "panel/family.hpp"

namespace geesim {

class Workspace {};
std::vector<Alias> find_aliases(const Panel& /*panel*/) { return {}; }

Fitter::Fitter() : workspace_(std::make_unique<Workspace>()) {}
Fitter::~Fitter() = default;

void Fitter::load(const Panel& panel, std::span<const double> true_coefficients,
                  std::uint64_t seed) {
  panel_ = &panel;
  true_coefficients_ = true_coefficients;
  seed_ = seed;
}

Fit Fitter::fit(Estimator& estimator, FitDetails* details) {
  try {
    return estimator.fit({*panel_, *workspace_, true_coefficients_, seed_, details});
  } catch (const std::exception& error) {
    return {.status = FitStatus::error, .message = error.what()};
  }
}

void predict(const Panel& panel, std::span<const Coefficient> coefficients,
             std::span<double> mean) {
  for (std::size_t row = 0; row < panel.rows(); ++row) {
    double predictor = panel.offset.empty() ? 0 : panel.offset[row];
    for (const Coefficient& c : coefficients) predictor += c.estimate * panel.column(c.term)[row];
    mean[row] = mean_of(panel.family, predictor);
  }
}

}  // namespace geesim
