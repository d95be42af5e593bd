#include "analysis/mimic/calibration.hpp"

#include <algorithm>
#include <cmath>

namespace geesim {
namespace {

/// One term's simulated variance, over its fitted one, as the sum of each subject's part.
using VarianceParts = std::vector<double>;

/// The parts are taken to be in proportion to the squares of the subjects' influences.
std::vector<VarianceParts> parts_of_variances(const DataFit& result, const Resemblance& found) {
  const std::vector<Coefficient>& fitted = result.fit.coefficients;
  std::vector<VarianceParts> all;
  for (const Resemblance::OfTerm& term : found.terms) {
    const auto k = static_cast<std::size_t>(
        std::ranges::find(fitted, term.term, &Coefficient::term) - fitted.begin());
    VarianceParts parts;
    double total = 0;
    for (const std::vector<double>& influence : result.details.influence) {
      total += parts.emplace_back(k < influence.size() ? influence[k] * influence[k] : 0);
    }
    if (!(total > 0 && term.sd > 0)) continue;
    for (double& part : parts) part *= std::pow(term.sd / term.se, 2) / total;
    all.push_back(std::move(parts));
  }
  return all;
}

}  // namespace

// With the factors √f_i, term j has the relative variance v_j = Σ_i g_ij f_i, which should be 1.
// The update of Richardson and Lucy, f_i ← f_i Σ_j (g_ij / v_j) / Σ_j g_ij, keeps the factors above
// 0. Its first step sets the common scale, and later ones move the subjects that weigh on one term
// more than on the others. It is stopped early, so that it does not chase the run's own error.
void calibrate(const Panel& panel, const DataFit& result, const Resemblance& found,
               std::vector<double>& residuals) {
  constexpr int steps = 8;
  constexpr double widest = 1.5 * 1.5;
  const std::vector<VarianceParts> parts = parts_of_variances(result, found);
  std::vector<double> factors(panel.subjects(), 1);
  for (int step = 0; step < steps; ++step) {
    std::vector<double> wanted(factors.size());
    std::vector<double> weight(factors.size());
    for (const VarianceParts& g : parts) {
      double variance = 0;
      for (std::size_t i = 0; i < g.size(); ++i) variance += g[i] * factors[i];
      for (std::size_t i = 0; i < g.size(); ++i) {
        wanted[i] += g[i] / variance;
        weight[i] += g[i];
      }
    }
    for (std::size_t i = 0; i < factors.size(); ++i) {
      if (weight[i] > 0)
        factors[i] = std::clamp(factors[i] * wanted[i] / weight[i], 1 / widest, widest);
    }
  }
  for (std::size_t i = 0; i < panel.subjects(); ++i) {
    for (std::size_t row = panel.first_row[i]; row < panel.first_row[i + 1]; ++row) {
      residuals[row] *= std::sqrt(factors[i]);
    }
  }
}

}  // namespace geesim
