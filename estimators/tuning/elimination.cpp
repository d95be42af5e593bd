#include "estimators/tuning/elimination.hpp"

#include <algorithm>

namespace geesim {

void Elimination::begin(Equation& equation, const Model& model, const Terms& candidates) {
  pool_ = model.terms;
  pool_.insert(pool_.end(), candidates.begin(), candidates.end());
  equation.information(pool_, inverse_,
                       equation.slope_varies() ? Equation::Slope::observed : Equation::Slope::mean);
  dispersion_ = std::max(equation.score_dispersion(), exact_fit_dispersion);

  const Vector diagonal = inverse_.diagonal().cwiseAbs();
  present_.clear();
  for (Index j = 0; j < diagonal.size(); ++j) {
    if (inverse_(j, j) > 100 * alias_tolerance * diagonal[j]) {
      sweep(inverse_, j);
      present_.push_back(j);
    } else {
      inverse_.row(j).setZero();
      inverse_.col(j).setZero();
    }
  }

  Vector u;
  equation.score(pool_, u);
  multiply(inverse_, u, beta_);
  beta_.head(model.beta.size()) += model.beta;

  equation.subject_scores(pool_, scores_);
  multiply(scores_, inverse_.transpose(), influence_);
}

Elimination::Weakest Elimination::weakest(const std::vector<bool>& exempt) const {
  Weakest weakest;
  for (const Index j : present_) {
    if (exempt[pool_[j]]) continue;
    const double sandwich = sum_of_squares(influence_[j]);
    const double statistic = beta_[j] * beta_[j] / std::max(sandwich, dispersion_ * inverse_(j, j));
    if (weakest.position < 0 || statistic < weakest.statistic) weakest = {j, statistic};
  }
  return weakest;
}

void Elimination::drop(Index position) {
  std::erase(present_, position);
  sweep(inverse_, position);
  // The sweep leaves in this column how each remaining estimate follows the dropped one.
  for (const Index j : present_) {
    const double share = -inverse_(j, position);
    beta_[j] += share * beta_[position];
    add_multiple(influence_[j], share, influence_[position]);
  }
}

Model Elimination::remaining() const {
  std::vector<Index> order = present_;
  std::sort(order.begin(), order.end(), [&](Index a, Index b) { return pool_[a] < pool_[b]; });
  Model model{.beta = Vector(static_cast<Index>(order.size()))};
  for (const Index j : order) {
    model.beta[static_cast<Index>(model.terms.size())] = beta_[j];
    model.terms.push_back(pool_[j]);
  }
  return model;
}

}  // namespace geesim
