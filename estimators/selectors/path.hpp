#pragma once

#include "estimators/selectors/selector.hpp"

namespace geesim {

/// Chooses among the growing models of a path, by the extended BIC of Chen and Chen (2008),
///
///     deviance + df · (log N + 2γ log p)        γ = 1/2, or 1 if the terms outnumber the rows
///
/// As in the composite likelihood BIC of Gao and Song (2010), df = tr(S⁻¹ Cov U), which allows for
/// a wrong working correlation. It is at least the number of terms.
class PathJudge {
 public:
  PathJudge(const Fitting& fitting, Solution first);

  /// Passes over a model that did not converge.
  void consider(Solution fit);

  /// Many strong effects hide each other until most are in, so a path goes on well past its best.
  [[nodiscard]] bool wants_more_than(std::size_t terms) const;

  [[nodiscard]] const Solution& best() const { return best_; }

 private:
  [[nodiscard]] double cost_of(const Solution& fit) const;

  const Fitting& fitting_;
  Solution best_;
  double deviance_ = 0;  ///< Of the best, less that of the first,
  double cost_ = 0;      ///< and its penalty.
};

/// For each term, the unit in which its information is n. A penalty in these units does not depend
/// on those of the data.
Vector units_of_information(const Evaluation& at);

}  // namespace geesim
