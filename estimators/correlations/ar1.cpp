#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "estimators/correlations/markov_chain.hpp"
#include "estimators/correlations/working_correlation.hpp"
#include "estimators/details.hpp"
#include "numerics/kernels/exp.hpp"

namespace geesim {
namespace {

/// R[j, k] = α^lag, with the true lag between the rows. α solves Σ α^lag = Σ ψψ′ / mean ψ² over the
/// pairs of neighbouring rows, which with equal lags is their mean product over the mean square.
class Ar1 final : public WorkingCorrelation {
 public:
  void prepare(const CorrelatedRows& rows) override {
    const bool known =
        rows.order == rows_.order && rows.order->revision == revision_ && rows.lag == rows_.lag;
    rows_ = rows;
    revision_ = rows.order->revision;
    for (Buffer* buffer : {&rho_, &paired_}) buffer->resize(rows.order->rows());
    if (!known) measure_lags();
    count_pairs();
  }

  void estimate(ConstSpan psi) override {
    double products = 0;
    for (const Block& block : rows_.order->blocks) {
      const ConstSpan own = block.rows_of(psi);
      products += dot(own.subspan(block.subjects), own);
    }
    const double mean_square = sum_of_squares(psi) / present_;
    moment_ = pairs_ > 0 && mean_square > 0 ? products / pairs_ / mean_square : 0;
    const double safe = std::min(1 - safeguard::share_of_within, rows_.bounds ? rows_.highest : 1);
    const double highest = std::abs(moment_) > safe ? limit(psi, mean_square) : safe;
    // Only whole lags allow a negative α, and it takes many pairs at lag 1 to estimate one.
    const double lowest = 2 * unit_pairs_ >= pairs_ ? -highest * unit_pairs_ / pairs_ : 0;
    const double mean = pairs_ > 0 ? std::clamp(moment_, lowest, highest) : 0;
    bounded_ = mean != moment_;

    if (mean > 0 && !regular_) {
      solve_for_alpha(mean);
    } else {
      alpha_ = mean == 0 ? 0 : mean * pairs_ / unit_pairs_;
      raise_to_whole_lags();
    }
    chain_.factorise(*rows_.order, rho_, rows_.inflation);
  }

  void solve(const Block& block, ConstSpan v, Span out) const override {
    chain_.solve(block, v, out);
  }

  void name_parameters(Extras& extras) const override { extras["alpha"] = alpha_; }

  [[nodiscard]] bool is_bounded() const override { return bounded_; }

  void describe(FitDetails& details) const override {
    details.alpha = alpha_;
    details.lag_unit = unit_;
    if (!bounded_) return;
    details.notes.push_back(fmt::format(
        "the correlation is held at a bound, so that no pair of visits decides the fit; the mean "
        "correlation of neighbouring visits is {:.4g}",
        moment_));
  }

 private:
  /// Lags are counted in the smallest if they are all multiples of it, and else in their median.
  void measure_lags() {
    const RowOrder& order = *rows_.order;
    lag_.assign(order.rows(), 0);
    std::vector<double> lags;
    for (const Block& block : order.blocks) {
      for (std::size_t row = block.row(1); row < block.row(block.visits); ++row) {
        const std::size_t before = row - block.subjects;
        lag_[row] = rows_.lag == Lag::time ? order.time[row] - order.time[before]
                                           : order.visit[row] - order.visit[before];
        lags.push_back(lag_[row]);
      }
    }
    unit_ = lags.empty() ? 1 : *std::min_element(lags.begin(), lags.end());
    whole_ = std::all_of(lags.begin(), lags.end(), [&](double lag) {
      return lag == unit_ || std::abs(lag / unit_ - std::round(lag / unit_)) < 1e-6;
    });
    if (!whole_) {
      std::nth_element(lags.begin(), lags.begin() + lags.size() / 2, lags.end());
      unit_ = lags[lags.size() / 2];
    }
    for (double& lag : lag_) lag = whole_ ? std::floor(lag / unit_ + 0.5) : lag / unit_;
    regular_ = whole_ && *std::max_element(lag_.begin(), lag_.end()) <= 1;
  }

  void count_pairs() {
    const bool all = rows_.present.empty();
    present_ = all ? static_cast<double>(lag_.size()) : sum(rows_.present);
    set_rows(
        paired_, [](double lag) { return lag > 0 ? 1.0 : 0.0; }, lag_);
    for (const Block& block : rows_.order->blocks) {
      if (all) break;
      const ConstSpan present = block.rows_of(rows_.present);
      multiply(present.subspan(block.subjects), present,
               block.rows_of(paired_).subspan(block.subjects));
    }
    pairs_ = sum(paired_);
    set_rows(
        rho_, [](double lag) { return lag == 1 ? 1.0 : 0.0; }, lag_);
    unit_pairs_ = whole_ ? dot(rho_, paired_) : 0;
  }

  /// The largest mean |ρ| that the differences between neighbours support.
  double limit(ConstSpan psi, double mean_square) {
    double squares = 0;
    for (const Block& block : rows_.order->blocks) {
      const ConstSpan own = block.rows_of(psi);
      const Span difference = block.rows_of(rho_).subspan(block.subjects);
      set_rows(
          difference,
          [sign = std::copysign(1.0, moment_)](double x, double y) { return x - sign * y; },
          own.subspan(block.subjects), own);
      squares += sum_of_squares(difference, block.rows_of(paired_).subspan(block.subjects));
    }
    return highest_correlation(rows_, squares / pairs_ / (2 * mean_square));
  }

  void raise_to_whole_lags() {
    if (regular_ || alpha_ == 0) {
      return set_rows(
          rho_, [alpha = alpha_](double lag) { return alpha * lag; }, lag_);
    }
    for (std::size_t row = 0; row < lag_.size(); ++row) {
      rho_[row] = lag_[row] > 0 ? std::pow(alpha_, lag_[row]) : 0;
    }
  }

  /// Σ α^lag is convex in log α, so Newton's steps from α = 1 fall straight to the root.
  ///
  /// The difference of two neighbours has the weight 1 / (1 − ρ), which a tiny lag sends to
  /// infinity, though most responses vary from one hour to the next. So 1 − ρ stays above a fifth
  /// of its mean.
  void solve_for_alpha(double mean) {
    const auto raise = [&](double log_alpha) {
      return [=](double lag, double counts) { return counts * vector_exp(log_alpha * lag); };
    };
    double log_alpha = 0;
    for (int iteration = 0; iteration < 100; ++iteration) {
      set_rows(rho_, raise(log_alpha), lag_, paired_);
      const double excess = sum(rho_) - mean * pairs_;
      if (excess < 1e-11 * pairs_) break;
      log_alpha -= excess / dot(rho_, lag_);
    }
    alpha_ = std::exp(log_alpha);
    const double highest =
        1 - (1 - mean) * (rows_.bounds ? safeguard::share_of_mean_gap : correlation_margin);
    set_rows(
        rho_,
        [=, power = raise(log_alpha)](double lag) {
          return smaller(power(lag, lag > 0 ? 1 : 0), highest);
        },
        lag_);
    bounded_ |= std::find(rho_.begin(), rho_.end(), highest) != rho_.end();
  }

  CorrelatedRows rows_;
  std::size_t revision_ = 0;
  Buffer lag_;  ///< From the subject's previous row, in units; 0 at its first.
  double unit_ = 1;
  bool whole_ = false;    ///< Every lag is a whole number of units.
  bool regular_ = false;  ///< Every lag is one unit.

  Buffer paired_;  ///< 1 if a row and the one before it are present.
  double present_ = 0;
  double pairs_ = 0;
  double unit_pairs_ = 0;  ///< Those at lag 1, if all lags are whole.

  double moment_ = 0;  ///< The mean correlation of neighbours, before any bound.
  bool bounded_ = false;
  double alpha_ = 0;
  Buffer rho_;  ///< α^lag.
  MarkovChain chain_;
};

}  // namespace

extern const CorrelationKind ar1{.id = Correlation::ar1,
                                 .name = "ar1",
                                 .help = "a power of the lag",
                                 .label = "AR(1)",
                                 .option = "lag",
                                 .uses_times = true,
                                 .make = make_correlation<Ar1>};

}  // namespace geesim
