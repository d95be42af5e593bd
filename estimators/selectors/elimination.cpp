#include "estimators/selectors/elimination.hpp"

#include <algorithm>
#include <cmath>

#include "estimators/covariances/covariance.hpp"
#include "estimators/selectors/group_tests.hpp"
#include "numerics/quantiles.hpp"

namespace geesim {

Elimination::Elimination(const Solution& model, const Terms& candidates,
                         const std::vector<bool>& exempt)
    : data_(model.at->data()), exempt_(exempt), pool_(model.terms) {
  pool_.insert(pool_.end(), candidates.begin(), candidates.end());
  const Derivative derivative(*model.at);
  inverse_ = derivative.total(pool_);
  const Vector diagonal = inverse_.diagonal().cwiseAbs();
  for (int j = 0; j < diagonal.size(); ++j) {
    if (inverse_(j, j) > 100 * alias_tolerance * diagonal[j]) {
      sweep(inverse_, j);
      present_.push_back(j);
    } else {
      inverse_.row(j).setZero();
      inverse_.col(j).setZero();
    }
  }
  covariance_ = expected_covariance(*model.at, pool_, inverse_);

  // The step is Δ = S⁻¹ U, and leaves each subject the score U_i − S_i Δ.
  Vector u;
  Vector step;
  model.at->score(pool_, u);
  multiply(inverse_, u, step);
  ColumnBuffer scores;
  ColumnBuffer change;
  model.at->subject_scores(pool_, scores);
  influence_.resize(scores.rows(), scores.count());
  for (Index j = 0; j < step.size(); ++j) std::ranges::fill(influence_[j], step[j]);
  derivative.by_subject_times(pool_, influence_, change);
  for (Index j = 0; j < step.size(); ++j) add_multiple(scores[j], -1, change[j]);
  multiply(scores, inverse_.transpose(), influence_);
  beta_ = step;
  beta_.head(model.beta.size()) += model.beta;
}

double Elimination::statistic_of(const Terms& positions) const {
  if (const int j = positions.front(); positions.size() == 1)
    return beta_[j] * beta_[j] / std::max(covariance_(j, j), sum_of_squares(influence_[j]));
  Matrix sandwich;
  gram(influence_.only(positions), {}, sandwich);
  return std::min(wald(beta_(positions), covariance_(positions, positions)),
                  wald(beta_(positions), sandwich));
}

Elimination::Weakest Elimination::weakest() const {
  Weakest weakest;
  double least_single = std::numeric_limits<double>::infinity();
  std::size_t rivals = 0;
  for_each_group(data_, exempt_, pool_, present_, [&](const TestedGroup& group) {
    ++rivals;
    if (group.is_needed) return;
    const double statistic = std::fmax(statistic_of(group.positions), 0);
    const auto size = static_cast<double>(group.positions.size());
    if (size == 1 && statistic >= least_single) return;
    if (size == 1) least_single = statistic;
    const double p_value = chi_squared_tail(size, statistic);
    if (weakest.group < 0 || p_value >= weakest.p_value)
      weakest = {group.leader, p_value, statistic};
  });
  weakest.rivals = rivals;
  return weakest;
}

void Elimination::drop(int group) {
  const auto in_group = [&](int j) {
    return data_.groups.leader[pool_[j]] == group && !exempt_[pool_[j]];
  };
  for (auto place = std::ranges::find_if(present_, in_group); place != present_.end();
       place = std::ranges::find_if(present_, in_group)) {
    const int position = *place;
    present_.erase(place);
    sweep(inverse_, position);
    // The sweep leaves in this column how each remaining estimate follows the dropped one.
    for (const int j : present_) {
      const double share = -inverse_(j, position);
      beta_[j] += share * beta_[position];
      add_multiple(influence_[j], share, influence_[position]);
      covariance_.col(j) += share * covariance_.col(position);
    }
    for (const int j : present_)
      covariance_.row(j) -= inverse_(j, position) * covariance_.row(position);
  }
}

Model Elimination::remaining() const {
  Terms rising = present_;
  std::ranges::sort(rising, {}, [&](int j) { return pool_[j]; });
  Model model{.beta = beta_(rising)};
  for (const int j : rising) model.terms.push_back(pool_[j]);
  return model;
}

}  // namespace geesim
