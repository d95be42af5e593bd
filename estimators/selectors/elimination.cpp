#include "estimators/selectors/elimination.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "numerics/quantiles.hpp"

namespace geesim {
namespace {

/// βᵀ V⁻¹ β; infinite if V is singular, so that the other variance decides.
double wald(const Vector& beta, Matrix variance) {
  if (!invert(variance)) return std::numeric_limits<double>::infinity();
  return beta.dot(variance.lazyProduct(beta));
}

}  // namespace

/// Shows the test of each group that may be dropped.
template <typename Visit>
void Elimination::for_each_test(Visit visit) const {
  const TermGroups& groups = data_->groups;
  Terms terms;
  for (std::size_t k = 0; k < present_.size() && !groups.structured.empty(); ++k)
    terms.push_back(pool_[present_[k]]);
  for (auto first = present_.begin(), last = first; first != present_.end(); first = last) {
    const int group = groups.leader[pool_[*last++]];
    if (standard_->exempt[pool_[*first]]) continue;
    while (last != present_.end() && groups.leader[pool_[*last]] == group) ++last;
    if (groups.is_needed(group, terms)) continue;
    Test test{group, {first, last}};
    compute(test);
    visit(test);
  }
}

void Elimination::begin(const Solution& model, const Terms& candidates, const Standard& standard) {
  data_ = &model.at->data();
  standard_ = &standard;
  subjects_behind_.resize(0);
  pool_ = model.terms;
  members_ = std::ssize(pool_);
  pool_.insert(pool_.end(), candidates.begin(), candidates.end());
  inverse_ = Derivative(*model.at).total(pool_);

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

  order_by_group();
  expect_covariance(*model.at);
  model.at->subject_scores(pool_, scores_);
  multiply(scores_, inverse_.transpose(), influence_);
  beta_.resize(inverse_.rows());
  for (Index j = 0; j < beta_.size(); ++j) beta_[j] = sum(influence_[j]);
  beta_.head(model.beta.size()) += model.beta;

  // With few subjects each sandwich is noisy, but together they show a wrong working correlation,
  // as far as they pass the quarter that chance and ψ can give.
  std::vector<double> ratios;
  ratios.reserve(present_.size());
  for_each_test([&](const Test& test) {
    if (test.by_sandwich > 0) ratios.push_back(test.by_model / test.by_sandwich);
  });
  shortfall_ = ratios.empty() ? 1 : std::max(middle_values(ratios).low / 1.25, 1.0);
}

void Elimination::begin(const Solution& model, const Variances& sandwich) {
  subjects_behind_ = sandwich.subjects_behind;
  pool_ = model.terms;
  members_ = std::ssize(pool_);
  present_.resize(pool_.size());
  std::iota(present_.begin(), present_.end(), 0);
  beta_ = model.beta;
  inverse_ = sandwich.bread.transpose();
  multiply(sandwich.scores, sandwich.bread, influence_);
  order_by_group();
  expect_covariance(*model.at);
}

/// The variance of ψ is the same in every row of real outcomes, and S⁻¹ then needs only a factor.
void Elimination::expect_covariance(const Evaluation& at) {
  if (!at.binding->outcomes->knows_law() || !at.specification().score->robust) {
    covariance_ = inverse_;
  } else {
    covariance_ = Derivative(at, Slope::variance).total(pool_);
    covariance_ = inverse_.lazyProduct(covariance_).eval().lazyProduct(inverse_.transpose()).eval();
  }
  covariance_ *= std::max(at.score_dispersion(), exact_fit_dispersion);
}

void Elimination::order_by_group() {
  if (data_->groups.structured.empty()) return;
  std::ranges::stable_sort(present_, {}, [&](Index j) {
    return standard_->exempt[pool_[j]] ? -1 : data_->groups.leader[pool_[j]];
  });
}

void Elimination::compute(Test& test) const {
  if (const Index j = test.positions[0]; test.positions.size() == 1) {
    test.by_model = beta_[j] * beta_[j] / covariance_(j, j);
    test.by_sandwich = beta_[j] * beta_[j] / sum_of_squares(influence_[j]);
    return;
  }
  const Terms at(test.positions.begin(), test.positions.end());
  Matrix sandwich;
  gram(influence_.only(at), {}, sandwich);
  test.by_model = wald(beta_(at), covariance_(at, at));
  test.by_sandwich = wald(beta_(at), sandwich);
}

/// The variance of a term that is fixed for a subject rests on the subjects, less the terms that
/// are so; that of any other on the rows. Bartlett's factor takes the F statistic to a χ² one.
double Elimination::statistic_of(const Test& test, double between_terms) const {
  const auto size = static_cast<double>(test.positions.size());
  double share = 0;
  for (const Index j : test.positions) share += data_->between_share(pool_[j]) / size;
  const auto subjects = static_cast<double>(data_->subjects());
  const auto rows = static_cast<double>(data_->rows());
  const double between = std::max(subjects - between_terms, 1.0);
  const double within = std::max(rows - static_cast<double>(present_.size()), 1.0);
  const double df = 1 / (share * share / between + (1 - share) * (1 - share) / within);
  const double overfit = share * subjects / between + (1 - share) * rows / within;

  const bool fitted = standard_->fitted[pool_[test.positions[0]]];
  double by_sandwich = test.by_sandwich / overfit;
  if (subjects_behind_.size() > 0) {
    // A sandwich of two or three subjects is mostly noise, so the model counts as three more.
    const double trust = size > 1 ? 1 : 1 - 3 / (3 + subjects_behind_[test.positions[0]]);
    by_sandwich = 1 / (trust / test.by_sandwich + (1 - trust) * overfit / test.by_model);
  }
  const double statistic =
      fitted ? std::min(test.by_model / (shortfall_ * overfit), by_sandwich) : test.by_model;
  // A candidate's residuals still hold its effect, so its statistic is bounded, and is χ² as it is.
  const double chi_squared = fitted ? (df + size / 2 - 1) * std::log1p(statistic / df)
                                    : statistic / standard_->trial_share;
  const auto cut = [&](const Standard::Bar& bar) {
    return size == 1 ? bar.threshold : chi_squared_cut(size, bar.level);
  };
  return chi_squared * standard_->within.threshold /
         std::lerp(cut(standard_->within), cut(standard_->between), share);
}

Elimination::Weakest Elimination::weakest() const {
  double between_terms = 0;
  for (const Index j : present_) between_terms += data_->between_share(pool_[j]);
  Weakest weakest;
  Weakest candidate;
  for_each_test([&](const Test& test) {
    const double statistic = std::fmax(statistic_of(test, between_terms), 0);
    if (weakest.group < 0 || statistic < weakest.statistic) weakest = {test.group, statistic};
    if (test.positions[0] < members_ || data_->linear) return;
    if (candidate.group < 0 || statistic < candidate.statistic) candidate = {test.group, statistic};
  });
  // A linear guess at many candidates can be wild for rare events, and must not oust a member.
  return candidate.group >= 0 && candidate.statistic < standard_->within.threshold ? candidate
                                                                                   : weakest;
}

void Elimination::drop(int group) {
  const auto in_group = [&](Index j) {
    return data_->groups.leader[pool_[j]] == group && !standard_->exempt[pool_[j]];
  };
  for (auto place = std::ranges::find_if(present_, in_group); place != present_.end();
       place = std::ranges::find_if(present_, in_group)) {
    const Index position = *place;
    present_.erase(place);
    sweep(inverse_, position);
    // The sweep leaves in this column how each remaining estimate follows the dropped one.
    for (const Index j : present_) {
      const double share = -inverse_(j, position);
      beta_[j] += share * beta_[position];
      add_multiple(influence_[j], share, influence_[position]);
      covariance_.col(j) += share * covariance_.col(position);
    }
    for (const Index j : present_)
      covariance_.row(j) -= inverse_(j, position) * covariance_.row(position);
  }
}

/// Unless the model is linear, its linear form holds only nearby, so few members leave before a
/// refit.
void Elimination::drop_until_all_pass() {
  Index allowed = data_->linear ? members_ : 1 + members_ / 8;
  for (Weakest next = weakest(); next.group >= 0 && next.statistic < standard_->within.threshold;
       next = weakest()) {
    const auto members = std::span(pool_).first(members_);
    const bool is_member = std::ranges::any_of(
        members, [&](int term) { return data_->groups.leader[term] == next.group; });
    if (is_member && allowed-- == 0) return;
    drop(next.group);
  }
}

Model Elimination::remaining() const {
  std::vector<Index> rising = present_;
  std::sort(rising.begin(), rising.end(), [&](Index a, Index b) { return pool_[a] < pool_[b]; });
  Model model{.beta = beta_(rising)};
  for (const Index j : rising) model.terms.push_back(pool_[j]);
  return model;
}

}  // namespace geesim
