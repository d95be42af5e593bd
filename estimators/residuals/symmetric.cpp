#include <algorithm>
#include <cmath>

#include "estimators/residuals/residuals.hpp"

namespace geesim {
namespace {

/// A redescending ψ with a tiny constant can have a mean slope of zero or less.
constexpr double least_slope = 0.02;

/// Real outcomes, whose errors are taken to be symmetric, so E ψ = 0.
class SymmetricResiduals final : public ResidualModel {
 public:
  /// A MAD about the median does not see a wrong intercept, which can then leave ψ no row to score.
  /// About 0, half of the rows are always within the scale.
  double scale_of(const Data& data, const Scoring& scoring, const Residuals& all) override {
    const ConstSpan residuals = all.pearson;
    const double mean_square = sum_of_squares(residuals) / static_cast<double>(data.rows());
    if (!std::isfinite(mean_square)) return mean_square;
    if (scoring.dispersion) return std::sqrt(*scoring.dispersion);
    if (data.tied_response && mean_square == 0) return 0;
    if (!scoring.score->robust) return std::max(std::sqrt(mean_square), data.least_scale);
    const double scale = scoring.about_median ? robust_scale(residuals, centre_.median(residuals),
                                                             data.tied_response, spread_)
                                              : scale_beside_ties(data, residuals, scoring.present);
    return std::max(scale, data.least_scale);
  }

  void score(const Data& /*data*/, const Scoring& scoring, Residuals& out) override {
    scoring.score->apply(out.pearson, out.scale, scoring.constant, out.psi, out.slope);
  }

  [[nodiscard]] RowSlopes slopes(Slope kind, const Scoring& scoring,
                                 const Residuals& residuals) const override {
    if (!scoring.score->robust) return {};
    if (kind == Slope::secant) return {1, residuals.weights(scoring)};
    if (kind == Slope::observed) return {1, residuals.slope};
    const double mean = scoring.present.empty()
                            ? sum(residuals.slope) / static_cast<double>(residuals.slope.size())
                            : dot(residuals.slope, scoring.present) / sum(scoring.present);
    return {std::max(mean, least_slope)};
  }

  [[nodiscard]] double score_dispersion(const Residuals& residuals,
                                        ConstSpan weight) const override {
    const double total = weight.empty() ? sum(residuals.slope) : dot(residuals.slope, weight);
    return sum_of_squares(residuals.psi, weight) /
           std::max(total, least_slope * static_cast<double>(residuals.slope.size()));
  }

  [[nodiscard]] bool knows_law() const override { return false; }

 private:
  /// 1.483 times the (1 + t) / 2 quantile of |r|, if the share t of the responses repeat the
  /// commonest value. A fit through that value leaves the MAD of the other rows, and not 0. It is
  /// the median once each tie is matched by a large residual. Nor can a scale be finer than the
  /// step in which the responses are recorded.
  double scale_beside_ties(const Data& data, ConstSpan residuals, ConstSpan present) {
    sizes_.resize(residuals.size());
    std::size_t count = 0;
    double largest = 0;
    for (std::size_t i = 0; i < residuals.size(); ++i) {
      sizes_[count] = std::abs(residuals[i]);
      largest = larger(largest, sizes_[count]);
      count += present.empty() || present[i] > 0 ? 1 : 0;
    }
    if (count == 0) return 0;
    sizes_.resize(count);
    sizes_.resize(count + count * data.ties().repeats / data.rows(), largest);
    return std::max(mad_to_sd * spread_.median(sizes_), data.ties().step);
  }

  Buffer sizes_;
  MedianFinder centre_;
  MedianFinder spread_;
};

}  // namespace

double robust_scale(ConstSpan residuals, double centre, bool tied, MedianFinder& finder) {
  if (!tied) return mad_to_sd * finder.median_distance(residuals, centre);
  double total = 0;
  for (const double r : residuals) total += std::abs(r - centre);
  return 1.2533 * total / static_cast<double>(residuals.size());
}

std::unique_ptr<ResidualModel> make_symmetric_residuals() {
  return std::make_unique<SymmetricResiduals>();
}

}  // namespace geesim
