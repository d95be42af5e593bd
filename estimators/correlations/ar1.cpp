#include <algorithm>
#include <cmath>

#include "estimators/correlations/working_correlation.hpp"
#include "estimators/details.hpp"
#include "estimators/kernels/exp.hpp"
#include "estimators/rows.hpp"

namespace geesim {
namespace {

/// R[j, k] = α^lag, with the true lag between the rows. α solves Σ α^lag = Σ ψψ′ / mean ψ² over the
/// pairs of neighbouring rows, which with equal lags is their mean product over the mean square.
class Ar1 final : public WorkingCorrelation {
 public:
  void prepare(const Layout& layout, Lag lag) override {
    if (&layout == layout_ && layout.revision == revision_ && lag == kind_) return;
    layout_ = &layout;
    revision_ = layout.revision;
    kind_ = lag;
    for (Rows* buffer : {&rho_, &innovation_}) buffer->resize(layout.rows());
    measure_lags();
  }

  void estimate(const double* psi) override {
    double products = 0;
    for (const Block& block : layout_->blocks) {
      products += dot(psi + block.row(0), psi + block.row(1), block.rows() - block.subjects);
    }
    const double mean_square =
        dot(psi, psi, layout_->rows()) / static_cast<double>(layout_->rows());
    const double target = pairs_ > 0 && mean_square > 0 ? products / mean_square : 0;
    if (unit_pairs_ == pairs_ || target <= 0) {
      // Only whole lags allow a negative α, and then the pairs at lag 1 carry nearly all the sum.
      alpha_ = unit_pairs_ > 0 ? std::clamp(target / unit_pairs_, -highest, highest) : 0;
      if (unit_pairs_ < pairs_) raise_to_whole_lags();
    } else {
      solve_for_alpha(std::min(target, highest * pairs_));
    }
  }

  void solve(const Block& block, const double* v, double* out) override {
    if (unit_pairs_ == pairs_) {
      solve_chain(block, v, out, [alpha = alpha_](std::size_t) { return alpha; });
    } else {
      solve_chain(block, v, out,
                  [rho = rho_.data() + block.row(1)](std::size_t i) { return rho[i]; });
    }
  }

  void describe(FitDetails& details) const override {
    details.alpha = alpha_;
    details.lag_unit = unit_;
  }

 private:
  static constexpr double highest = 1 - correlation_margin;

  /// Lags are counted in the smallest if they are all multiples of it, and else in their median.
  void measure_lags() {
    lag_.assign(layout_->rows(), 0);
    std::vector<double> lags;
    for (const Block& block : layout_->blocks) {
      for (std::size_t row = block.row(1); row < block.row(block.visits); ++row) {
        const std::size_t before = row - block.subjects;
        lag_[row] = kind_ == Lag::time ? layout_->time[row] - layout_->time[before]
                                       : layout_->visit[row] - layout_->visit[before];
        lags.push_back(lag_[row]);
      }
    }
    pairs_ = static_cast<double>(lags.size());
    unit_ = lags.empty() ? 1 : *std::min_element(lags.begin(), lags.end());
    const bool whole = std::all_of(lags.begin(), lags.end(), [&](double lag) {
      return lag == unit_ || std::abs(lag / unit_ - std::round(lag / unit_)) < 1e-6;
    });
    if (!whole) {
      std::nth_element(lags.begin(), lags.begin() + lags.size() / 2, lags.end());
      unit_ = lags[lags.size() / 2];
    }
    for (double& lag : lag_) lag = whole ? std::floor(lag / unit_ + 0.5) : lag / unit_;
    unit_pairs_ = whole ? static_cast<double>(std::count(lag_.begin(), lag_.end(), 1.0)) : 0;
  }

  void raise_to_whole_lags() {
    for (std::size_t row = 0; row < lag_.size(); ++row) rho_[row] = std::pow(alpha_, lag_[row]);
  }

  /// Σ α^lag is convex in log α, so Newton's steps from α = 1 fall straight to the root.
  void solve_for_alpha(double target) {
    const std::size_t rows = lag_.size();
    double log_alpha = 0;
    for (int iteration = 0; iteration < 100; ++iteration) {
      for_each_row(rows, [log_alpha, lag = lag_.data(), rho = rho_.data()](std::size_t i) {
        rho[i] = lag[i] > 0 ? smaller(vector_exp(log_alpha * lag[i]), highest) : 0;
      });
      const double excess = kernels().sum(rho_.data(), rows) - target;
      if (excess < 1e-11 * pairs_) break;
      log_alpha -= excess / dot(rho_.data(), lag_.data(), rows);
    }
    alpha_ = std::min(std::exp(log_alpha), highest);
  }

  /// The rows form a Markov chain, so R⁻¹ is tridiagonal. With ρ the correlation of a row with the
  /// one before, z = (v − ρ v_before) / (1 − ρ²), and R⁻¹v = z − ρ_after z_after.
  template <typename Rho>
  void solve_chain(const Block& block, const double* v, double* out, Rho rho) {
    const std::size_t n = block.subjects;
    const std::size_t pairs = block.rows() - n;
    double* const z = innovation_.data();
    std::copy_n(v, n, z);
    for_each_row(pairs, [=](std::size_t i) {
      z[n + i] = (v[n + i] - rho(i) * v[i]) * (1 / (1 - rho(i) * rho(i)));
    });
    for_each_row(pairs, [=](std::size_t i) { out[i] = z[i] - rho(i) * z[n + i]; });
    std::copy_n(z + pairs, n, out + pairs);
  }

  const Layout* layout_ = nullptr;
  std::size_t revision_ = 0;
  Lag kind_ = Lag::time;
  Rows lag_;  ///< From the subject's previous row, in units; 0 at its first.
  double unit_ = 1;
  double pairs_ = 0;
  double unit_pairs_ = 0;  ///< Those at lag 1, if all lags are whole.

  double alpha_ = 0;
  Rows rho_;  ///< α^lag, unless all lags are 1.
  Rows innovation_;
};

}  // namespace

std::unique_ptr<WorkingCorrelation> make_ar1() { return std::make_unique<Ar1>(); }

}  // namespace geesim
