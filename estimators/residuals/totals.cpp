#include <algorithm>
#include <cmath>

#include "estimators/residuals/residuals.hpp"

namespace geesim {
namespace {

/// Shares of successes in several trials, with the variance φ μ (1 − μ) / n. Expectations are sums
/// over the binomial law or, if φ > 1, the beta-binomial, and K is Cov(ψ, e). A robust φ is from
/// the MAD of the rows whose law is near enough to the normal, and 1 if they are few.
class TotalsResiduals final : public ResidualModel {
 public:
  double scale_of(const Data& data, const Scoring& scoring, const Residuals& residuals) override {
    return std::sqrt(scoring.dispersion ? *scoring.dispersion
                                        : dispersion_of(data, scoring, residuals));
  }

  void score(const Data& data, const Scoring& scoring, Residuals& out) override {
    scoring.score->apply(out.pearson, out.scale, scoring.constant, out.psi, out.slope);
    for (std::size_t i = 0; i < data.rows() && scoring.score->robust; ++i) {
      const double sd = out.scale / out.precision[i];
      tabulate(data.trials[i], out.mean[i], out.scale * out.scale, sd);
      work_.resize(e_.size(), 2);
      scoring.score->apply(e_, 1, scoring.constant, work_[0], work_[1]);
      multiply(work_[0], mass_, work_[0]);
      out.psi[i] -= sum(work_[0]) / sum(mass_);
      out.slope[i] = dot(work_[0], e_) / sum_of_squares(e_, mass_);
    }
  }

  [[nodiscard]] RowSlopes slopes(Slope kind, const Scoring& scoring,
                                 const Residuals& residuals) const override {
    return ResidualModel::slopes(kind == Slope::secant ? Slope::mean : kind, scoring, residuals);
  }

 private:
  double dispersion_of(const Data& data, const Scoring& scoring, const Residuals& residuals) {
    if (!scoring.score->robust)
      return sum_of_squares(residuals.pearson) / static_cast<double>(data.rows());
    e_.clear();
    for (std::size_t i = 0; i < data.rows(); ++i) {
      const double mean = residuals.mean[i];
      if (!scoring.present.empty() && scoring.present[i] == 0) continue;
      if (data.trials[i] * mean * (1 - mean) >= 1) e_.push_back(residuals.pearson[i]);
    }
    const double rows =
        scoring.present.empty() ? static_cast<double>(data.rows()) : sum(scoring.present);
    return 10 * static_cast<double>(e_.size()) <= rows
               ? 1
               : std::max(std::pow(robust_scale(e_, 0, false, median_), 2), 1.0);
  }

  /// Walks outwards from the mean. A law too wide to walk gives way to a narrower one of much the
  /// same shape.
  void tabulate(double trials, double mean, double dispersion, double sd) {
    const double phi = std::clamp(dispersion, 1.0, 8.0);
    const double n = std::ceil(
        std::min(trials * std::min(8 / dispersion, 1.0), 400 * phi / std::min(mean, 1 - mean)));
    const double theta = n > 1 ? (phi - 1) / std::max(n - phi, 0.1 * n) : 0;
    const double narrowing = std::sqrt(n * dispersion / (trials * phi));
    const auto ratio = [&](double k) {
      return (n - k) * (mean + k * theta) / ((k + 1) * (1 - mean + (n - k - 1) * theta));
    };
    const auto add = [&](double k, double mass) {
      e_.push_back((k / n - mean) / sd * (n < trials ? narrowing : 1));
      mass_.push_back(mass);
    };
    e_.clear();
    mass_.clear();
    const double centre = std::round(n * mean);
    add(centre, 1);
    double mass = 1;
    for (double k = centre; k < n && mass > 1e-10; ++k) add(k + 1, mass *= ratio(k));
    mass = 1;
    for (double k = centre; k > 0 && mass > 1e-10; --k) add(k - 1, mass /= ratio(k - 1));
  }

  MedianFinder median_;
  Buffer e_;     ///< The standardised residuals that a row can have,
  Buffer mass_;  ///< and their masses.
  ColumnBuffer work_;
};

}  // namespace

std::unique_ptr<ResidualModel> make_totals_residuals() {
  return std::make_unique<TotalsResiduals>();
}

}  // namespace geesim
