#include <algorithm>

#include "estimators/correlations/working_correlation.hpp"
#include "estimators/details.hpp"
#include "estimators/kernels/row_loop.hpp"
#include "estimators/rows.hpp"

namespace geesim {
namespace {

/// R = (1 − α) I + α 11ᵀ. α is the mean product over all pairs within subjects, divided by the mean
/// square. A subject with one row has no pair.
class Exchangeable final : public WorkingCorrelation {
 public:
  void prepare(const Layout& layout, Lag /*lag*/) override {
    layout_ = &layout;
    totals_.resize(layout.subjects());
    weights_.resize(layout.blocks.back().visits);
  }

  void estimate(const double* psi) override {
    double pairs = 0;
    for (const Block& block : layout_->blocks) {
      pairs += static_cast<double>(block.rows() * (block.visits - 1));
      sum_visits(block, psi + block.first_row, 1);
    }
    const double squares = dot(psi, psi, layout_->rows());
    const double products = dot(totals_.data(), totals_.data(), totals_.size()) - squares;
    alpha_ = 0;
    if (pairs == 0 || squares == 0) return;
    const double lowest = -1 / static_cast<double>(layout_->blocks.back().visits - 1);
    alpha_ = std::clamp(products / pairs / (squares / static_cast<double>(layout_->rows())),
                        lowest * (1 - correlation_margin), 1 - correlation_margin);
  }

  /// R⁻¹v = (v − 1 · α Σv / (1 + (m − 1) α)) / (1 − α).
  void solve(const Block& block, const double* v, double* out) override {
    const double* const shift =
        sum_visits(block, v, alpha_ / (1 + static_cast<double>(block.visits - 1) * alpha_));
    for (std::size_t row = 0; row < block.rows(); row += block.subjects) {
      for_each_row(block.subjects,
                   [shift, from = v + row, to = out + row, factor = 1 / (1 - alpha_)](
                       std::size_t i) { to[i] = (from[i] - shift[i]) * factor; });
    }
  }

  void describe(FitDetails& details) const override { details.alpha = alpha_; }

 private:
  const double* sum_visits(const Block& block, const double* v, double weight) {
    std::fill_n(weights_.begin(), block.visits, weight);
    double* const totals = totals_.data() + block.first_subject;
    kernels().combine(nullptr, block.by_visit(v), weights_.data(), totals);
    return totals;
  }

  const Layout* layout_ = nullptr;
  Rows totals_;
  Rows weights_;
  double alpha_ = 0;
};

}  // namespace

std::unique_ptr<WorkingCorrelation> make_exchangeable() { return std::make_unique<Exchangeable>(); }

}  // namespace geesim
