#pragma once

#include <vector>

#include "estimators/gee/equation.hpp"

namespace geesim {

/// Backward elimination in the equation linearised at one fit. Dropping a term is then a rank-one
/// update of S⁻¹, of the estimates and of the subjects' influences, with no pass over the data.
class Elimination {
 public:
  /// Starts from the one-step estimate of the model's terms and the candidates, less any that are
  /// aliased with earlier ones. The equation must stand at the model.
  void begin(Equation& equation, const Model& model, const Terms& candidates);

  struct Weakest {
    Index position = -1;  ///< Negative if only exempt terms remain.
    double statistic = 0;
  };

  /// The smallest Wald statistic β² / variance. The variance is the larger of the sandwich, which
  /// survives a wrong working correlation, and the model's, which survives having few subjects.
  [[nodiscard]] Weakest weakest(const std::vector<bool>& exempt) const;

  void drop(Index position);

  /// The remaining terms, in rising order, with their estimates.
  [[nodiscard]] Model remaining() const;

 private:
  Terms pool_;
  std::vector<Index> present_;  ///< Positions in the pool.
  Matrix inverse_;
  Vector beta_;
  ColumnBuffer scores_;
  ColumnBuffer influence_;
  double dispersion_ = 1;
};

}  // namespace geesim
