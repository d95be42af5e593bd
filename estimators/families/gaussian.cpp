#include <algorithm>
#include <cmath>

#include "estimators/families/residuals.hpp"

namespace geesim {
namespace {

/// Continuous data: μ = η and v = 1. The errors are taken to be symmetric, so E ψ = 0.
class GaussianResiduals final : public ResidualModel {
 public:
  void evaluate(const Data& data, const Scoring& scoring, Residuals& out) override {
    const std::size_t rows = data.rows();
    double* const r = out.pearson.data();
    for_each_row(rows, [r, y = data.y.data()](std::size_t i) { r[i] = y[i] - r[i]; });
    out.root_variance.clear();

    const double mean_square = dot(r, r, rows) / static_cast<double>(rows);
    if (!std::isfinite(mean_square)) {
      out.scale = mean_square;
    } else if (scoring.dispersion) {
      out.scale = std::sqrt(*scoring.dispersion);
    } else if (data.tied_response && mean_square == 0) {
      out.scale = 0;
    } else {
      out.scale =
          std::max(scoring.score->robust ? robust_scale(out.pearson, data.tied_response, find_mad_)
                                         : std::sqrt(mean_square),
                   data.least_scale);
    }
    scoring.score->apply(r, rows, out.scale, scoring.constant, out.psi.data(), out.slope.data());
  }

 private:
  MadFinder find_mad_;
};

}  // namespace

double robust_scale(std::span<const double> residuals, bool tied, MadFinder& find_mad) {
  const auto [median, mad] = find_mad(residuals);
  if (!tied) return mad_to_sd * mad;
  double total = 0;
  for (const double r : residuals) total += std::abs(r - median);
  return 1.2533 * total / static_cast<double>(residuals.size());
}

std::unique_ptr<ResidualModel> make_gaussian_residuals() {
  return std::make_unique<GaussianResiduals>();
}

}  // namespace geesim
