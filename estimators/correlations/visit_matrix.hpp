#pragma once

#include <vector>

#include "estimators/correlations/working_correlation.hpp"
#include "numerics/matrix.hpp"

namespace geesim {

/// A working correlation that is one matrix over the visits, of which each subject has the rows and
/// columns at which it was seen. A structure need only make that matrix from the moments.
class VisitMatrix : public WorkingCorrelation {
 public:
  static constexpr std::size_t most_visits = 200;

  void prepare(const CorrelatedRows& rows) final;
  void estimate(ConstSpan psi) final;
  void solve(const Block& block, ConstSpan v, Span out) const final;
  [[nodiscard]] bool is_bounded() const final { return bounded_; }
  void describe(FitDetails& details) const override;

 protected:
  /// Sums over the subjects that are present at both visit j and visit k.
  struct Moments {
    Matrix subjects;  ///< Σ 1.
    Matrix products;  ///< Σ ψ_j ψ_k.
    Matrix squares;   ///< Σ ψ_j².
  };

  /// Adjacent subjects of a block who were seen at the same visits.
  struct Pattern {
    Columns shape;  ///< Subjects × visits, without its data.
    std::size_t first_row = 0;
    std::size_t first_subject = 0;
    std::vector<int> visits;
    Matrix inverse;  ///< Of R at these visits.
    Buffer factors;  ///< Of each subject's V, if rows have weights.

    [[nodiscard]] Columns by_visit(ConstSpan values) const {
      return {values.data(), shape.rows, shape.count, shape.stride};
    }
  };

  /// Sets R. It need not be positive definite: its eigenvalues are floored, and it is rescaled.
  virtual void correlate(const Moments& moments, Matrix& r) = 0;

  [[nodiscard]] virtual bool centres_visits() const { return false; }

  [[nodiscard]] const std::vector<Pattern>& patterns() const { return patterns_; }
  [[nodiscard]] const CorrelatedRows& rows() const { return rows_; }
  [[nodiscard]] const Moments& moments() const { return moments_; }
  [[nodiscard]] const Matrix& matrix() const { return r_; }

 private:
  void find_patterns(const Block& block);
  void add_to(Matrix& total, const Pattern& pattern) const;
  ConstSpan centred(ConstSpan psi);
  void bound();
  void factorise(Pattern& pattern);

  CorrelatedRows rows_;
  std::size_t revision_ = 0;
  std::vector<Pattern> patterns_;
  Moments moments_;
  Matrix r_;
  Matrix inverse_;
  bool bounded_ = false;
  Matrix part_;  ///< Over one pattern's visits.
  Vector given_others_;
  Buffer squares_;
  Buffer centred_;
};

}  // namespace geesim
