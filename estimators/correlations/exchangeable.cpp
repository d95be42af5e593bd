#include <fmt/format.h>

#include <algorithm>

#include "estimators/correlations/working_correlation.hpp"
#include "estimators/details.hpp"
#include "numerics/buffers.hpp"
#include "numerics/kernels/row_loop.hpp"

namespace geesim {
namespace {

/// R = (1 − α) I + α 11ᵀ. α is the mean product over all pairs within subjects, divided by the mean
/// square. A subject with one row has no pair.
class Exchangeable final : public WorkingCorrelation {
 public:
  void prepare(const CorrelatedRows& rows) override {
    rows_ = rows;
    const RowOrder& order = *rows.order;
    for (Buffer* buffer : {&totals_, &shrinkage_, &inverse_size_}) buffer->resize(order.subjects());
    precision_.resize(rows.inflation.size());

    for (const Block& block : order.blocks) {
      const Span sizes = block.subjects_of(inverse_size_);
      std::fill(sizes.begin(), sizes.end(), static_cast<double>(block.visits));
      if (!rows.present.empty()) block.sum_visits(block.rows_of(rows.present), sizes);
    }
    present_ = sum(inverse_size_);
    pairs_ = sum_of_squares(inverse_size_) - present_;
    contrasts_ = 0;
    double with_pairs = 0;
    for (double& size : inverse_size_) {
      with_pairs += size > 1 ? 1 : 0;
      contrasts_ += std::max(size - 1, 0.0);
      size = 1 / std::max(size, 1.0);
    }
    usual_size_ =
        rows.bounds ? median_size(order) : std::max<double>(order.blocks.back().visits, 2);
    // A few subjects' means can be fitted exactly, and would then seem to have no variance.
    const double least = rows.bounds ? safeguard::subjects_fitted / with_pairs : 0;
    lowest_ = (std::clamp(least, correlation_margin, 0.5) - 1) / (usual_size_ - 1);
  }

  void estimate(ConstSpan psi) override {
    for (const Block& block : rows_.order->blocks) {
      block.sum_visits(block.rows_of(psi), block.subjects_of(totals_));
    }
    const double squares = sum_of_squares(psi);
    moment_ = alpha_ = 0;
    if (pairs_ > 0 && squares > 0) {
      const double mean_square = squares / present_;
      moment_ = (sum_of_squares(totals_) - squares) / pairs_ / mean_square;
      const double within = (squares - sum_of_squares(totals_, inverse_size_)) / contrasts_;
      alpha_ = std::clamp(moment_, lowest_, highest_correlation(rows_, within / mean_square));
    }
    if (rows_.inflation.empty()) return;
    for (const Block& block : rows_.order->blocks) weigh(block);
  }

  /// V = diag(1 / u) + α 11ᵀ, so V⁻¹v = u ∘ (v − α Σ u v / (1 + α Σ u)).
  void solve(const Block& block, ConstSpan v, Span out) const override {
    const Span shift = block.subjects_of(totals_);
    if (rows_.inflation.empty()) return solve_unweighted(block, v, shift, out);
    const ConstSpan precision = block.rows_of(precision_);
    kernels().row_dots(block.by_visit(precision), v.data(), shift.data());
    multiply(shift, block.subjects_of(shrinkage_), shift);
    for (std::size_t visit = 0; visit < block.visits; ++visit) {
      set_rows(
          block.at_visit(out, visit), [](double u, double x, double by) { return u * (x - by); },
          block.at_visit(precision, visit), block.at_visit(v, visit), shift);
    }
  }

  void name_parameters(Extras& extras) const override { extras["alpha"] = alpha_; }

  [[nodiscard]] bool is_bounded() const override {
    return alpha_ != moment_ || alpha_of(rows_.order->blocks.back()) != alpha_;
  }

  void describe(FitDetails& details) const override {
    details.alpha = alpha_;
    if (alpha_ != moment_) {
      details.notes.push_back(fmt::format(
          "the correlation is held at a bound: its estimate, {:.4g}, would make it nearly singular",
          moment_));
    } else if (const double longest = alpha_of(rows_.order->blocks.back()); longest != alpha_) {
      details.notes.push_back(fmt::format(
          "the correlation is held at a bound of {:.2g} for the longest subjects, which would "
          "otherwise decide the fit",
          longest));
    }
  }

 private:
  /// The median size of the subjects that have a pair, or 2.
  static double median_size(const RowOrder& order) {
    const Block* first = order.blocks.data();
    while (first != &order.blocks.back() && first->visits == 1) ++first;
    const std::size_t middle = (first->first_subject + order.subjects() - 1) / 2;
    while (first->first_subject + first->subjects <= middle) ++first;
    return std::max(static_cast<double>(first->visits), 2.0);
  }

  /// A subject's mean has the weight m / (1 + (m − 1) α), which a negative α sends to infinity for
  /// a long subject. So that eigenvalue of R stays above half of the median subject's.
  [[nodiscard]] double alpha_of(const Block& block) const {
    if (alpha_ >= 0 || block.visits == 1) return alpha_;
    const double least = (1 + (usual_size_ - 1) * alpha_) / 2;
    return std::max(alpha_, (least - 1) / static_cast<double>(block.visits - 1));
  }

  static double shrinkage_of(const Block& block, double alpha) {
    return alpha / (1 + static_cast<double>(block.visits - 1) * alpha);
  }

  void weigh(const Block& block) {
    const double alpha = alpha_of(block);
    const double given_others = (1 - alpha) / (1 - shrinkage_of(block, alpha));
    const Span precision = block.rows_of(precision_);
    const Span shrinkage = block.subjects_of(shrinkage_);
    set_rows(
        precision, [=](double inflation) { return 1 / (1 - alpha + given_others * inflation); },
        block.rows_of(rows_.inflation));
    block.sum_visits(precision, shrinkage);
    set_rows(
        shrinkage, [=](double total) { return alpha / (1 + alpha * total); }, shrinkage);
  }

  void solve_unweighted(const Block& block, ConstSpan v, Span totals, Span out) const {
    const double alpha = alpha_of(block);
    block.sum_visits(v, totals);
    for (std::size_t visit = 0; visit < block.visits; ++visit) {
      set_rows(
          block.at_visit(out, visit),
          [u = 1 / (1 - alpha), shrinkage = shrinkage_of(block, alpha)](double x, double total) {
            return u * (x - shrinkage * total);
          },
          block.at_visit(v, visit), totals);
    }
  }

  CorrelatedRows rows_;
  double present_ = 0;     ///< The number of rows that are present,
  double pairs_ = 0;       ///< of ordered pairs of them within subjects,
  double contrasts_ = 0;   ///< and of independent differences among those.
  double usual_size_ = 2;  ///< Of a subject.
  double lowest_ = 0;      ///< Of α.
  Buffer inverse_size_;

  double moment_ = 0;  ///< α before its bounds.
  double alpha_ = 0;
  Buffer precision_;       ///< u, for each row.
  Buffer shrinkage_;       ///< α / (1 + α Σ u), for each subject.
  mutable Buffer totals_;  ///< Scratch.
};

}  // namespace

extern const CorrelationKind exchangeable{.id = Correlation::exchangeable,
                                          .name = "exchangeable",
                                          .help = "the same for every pair of visits",
                                          .label = "EXC",
                                          .make = make_correlation<Exchangeable>};

}  // namespace geesim
