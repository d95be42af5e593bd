// Sampling weights in the working correlation. With V⁻¹ = LᵀL and L lower triangular, the score is
// a sum over visits of terms that each use only the rows up to that visit. Each term gets the
// weight of its row:
//
//     U_i = Σ_j w_j (L A^(-1/2) D)_jᵀ (L ψ)_j          that is, V⁻¹ becomes Lᵀ W L
//
// If 1 / w_j is the chance of being seen at visit j, then U_i has the expectation of the score of
// the complete data, whatever R is. Robins, Rotnitzky and Zhao's (1995) V⁻¹W has that only with the
// V and the covariates of all planned visits, which a panel does not hold. Both are W under
// independence, and w V⁻¹ for a weight that is the subject's.

#include <fmt/core.h>

#include <algorithm>

#include "estimators/sampling/sampling.hpp"
#include "geesim/error.hpp"
#include "numerics/kernels/row_loop.hpp"

namespace geesim {
namespace {

class SampledCorrelation final : public WorkingCorrelation {
 public:
  explicit SampledCorrelation(const CorrelationKind& kind)
      : structure_(kind.make()), is_diagonal_(kind.id == Correlation::independence) {}

  void prepare(const CorrelatedRows& rows) override {
    rows_ = rows;
    structure_->prepare(rows);
    const bool commutes = is_diagonal_ || !rows.sampling->varies_within;
    const std::size_t longest = rows.order->blocks.back().visits;
    if (!commutes && longest > most_rows) {
      throw InputError(fmt::format(
          "sampling weights that differ within a subject take at most {} rows for each, not {}, "
          "unless the correlation is independence",
          most_rows, longest));
    }
    factors_.resize(commutes ? 0 : rows.order->blocks.size());
  }

  void estimate(ConstSpan psi) override {
    structure_->estimate(psi);
    for (std::size_t k = 0; k < factors_.size(); ++k)
      factorise(rows_.order->blocks[k], factors_[k]);
  }

  void solve(const Block& block, ConstSpan v, Span out) const override {
    if (factors_.empty()) {
      structure_->solve(block, v, out);
      return multiply(out, block.rows_of(rows_.sampling->weight), out);
    }
    const std::vector<Block>& blocks = rows_.order->blocks;
    const Factors& factors =
        factors_[std::ranges::lower_bound(blocks, block.first_row, {}, &Block::first_row) -
                 blocks.begin()];
    const Eigen::Map<const Table> in(v.data(), factors.gain.rows(), factors.gain.cols());
    Eigen::Map<Table> result(out.data(), in.rows(), in.cols());
    for (Index j = 0; j < in.cols(); ++j) {
      const Table& r = factors.rows[j];
      result.col(j) = factors.gain.col(j) * (r * in.leftCols(j + 1)).rowwise().sum();
      for (Index k = 0; k < j; ++k) result.col(k) += r.col(k) * result.col(j);
      result.col(j) *= r.col(j);
    }
  }

  void allow_for_estimation(Span factor) const override {
    structure_->allow_for_estimation(factor);
  }
  [[nodiscard]] bool is_bounded() const override { return structure_->is_bounded(); }
  void describe(FitDetails& details) const override { structure_->describe(details); }
  void name_parameters(Extras& extras) const override { structure_->name_parameters(extras); }

 private:
  static constexpr std::size_t most_rows = 200;

  using Table = Eigen::ArrayXXd;  ///< A block's subjects × visits.

  /// Lᵀ W L = Σ_j gain_j r_j r_jᵀ, where r_j has the entries up to visit j.
  struct Factors {
    std::vector<Table> rows;
    Table gain;
  };

  /// Eliminates the visits of V⁻¹ from the last to the first. What remains after each is the
  /// inverse of V on the earlier visits, whose last column is r_j.
  void factorise(const Block& block, Factors& factors) const {
    const auto subjects = static_cast<Index>(block.subjects);
    const auto visits = static_cast<Index>(block.visits);
    const auto table_of = [&](ConstSpan all) {
      return Eigen::Map<const Table>(all.data() + block.first_row, subjects, visits);
    };
    const Table present =
        rows_.present.empty() ? Table::Ones(subjects, visits).eval() : table_of(rows_.present);
    Table unit(subjects, visits);
    Table column(subjects, visits);
    factors.rows.resize(block.visits);
    for (Index j = 0; j < visits; ++j) {
      unit.setZero();
      unit.col(j) = present.col(j);
      structure_->solve(block, {unit.data(), block.rows()}, {column.data(), block.rows()});
      factors.rows[j] = (column * present).leftCols(j + 1);
    }
    factors.gain.resize(subjects, visits);
    for (Index j = visits - 1; j >= 0; --j) {
      const Table& r = factors.rows[j];
      factors.gain.col(j) = (r.col(j) > 0).select(r.col(j).inverse(), 0);
      for (Index k = 0; k < j; ++k)
        factors.rows[k] -= r.leftCols(k + 1).colwise() * (r.col(k) * factors.gain.col(j));
    }
    factors.gain *= table_of(rows_.sampling->weight);
  }

  std::unique_ptr<WorkingCorrelation> structure_;
  bool is_diagonal_;
  CorrelatedRows rows_;
  std::vector<Factors> factors_;  ///< For each block; none if W commutes with V.
};

}  // namespace

std::unique_ptr<WorkingCorrelation> make_sampled(const CorrelationKind& kind) {
  return std::make_unique<SampledCorrelation>(kind);
}

}  // namespace geesim
