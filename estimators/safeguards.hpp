#pragma once

// Every retry, floor, bound and switch of the estimators, with its constants and its reason. A fit
// records those that acted, and the option `without` turns any of them off. docs/method.md says
// what is lost without each.

#include <bitset>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace geesim {

enum class Safeguard {
  /// β and R can chase each other. A failed fit is repeated with R estimated once for each model.
  held_correlation,
  /// A robust start can lie near no root. If that fails too, it starts from the ordinary fit.
  plain_start,
  /// A root that rejects most of the data, or is far worse than its start, counts as a failure.
  credibility,
  /// A moment estimate of R can be singular, and one subject or pair of visits then decides a fit.
  correlation_bounds,
  /// With many terms, residuals hold too much of a fit's own error to tell the outliers, and a
  /// robust fit can pass through some subjects and reject the others. The start screens the terms.
  screened_start,
  /// If over half of the responses are equal, their S-estimate is that value. The start is Huber's.
  tied_start,
  /// Huber's estimate breaks down before an S-estimate does, which then descends from 0 instead.
  zero_start,
  /// The usual constant does not reject outliers that lie near. The start takes the smallest.
  strict_start,
  /// A scale that counts rows collapses when a few subjects hold half of them, so it stays above a
  /// scale of the subjects' levels.
  subject_scale,
  /// A far value of a covariate that many subjects share by design is no leverage point.
  planned_values,
  /// The paper's W is off where skewed covariates would have it discard most of the data.
  skewed_covariates,
  /// A coefficient that rests on one or two subjects fits them, so their scores hide its variance.
  few_subjects,
  /// The scores of a discrete response can all be small because no event happened to occur.
  two_events,
};

namespace safeguard {

// credibility
inline constexpr double least_share_with_weight = 1.0 / 3;  ///< Of the rows, and of the subjects.
inline constexpr double largest_scale_ratio = 4;            ///< To the start's.
inline constexpr double largest_surplus_of_events = 2;      ///< Over what the means allow for.
inline constexpr double wild_overshoot = 30;                ///< Of a mean over the highest count,
inline constexpr double harmless_overshoot = 3;             ///< unless the start had this much.
// correlation_bounds
inline constexpr double subjects_fitted = 2;    ///< 1 + (m − 1) α stays above this over n.
inline constexpr double share_of_within = 0.1;  ///< 1 − α stays above this part of its estimate.
inline constexpr double share_of_mean_gap = 0.2;  ///< So does 1 − α^lag, of its mean.
inline constexpr double least_eigenvalue = 0.05;
// screened_start
inline constexpr double rows_to_a_term = 5;  ///< Or events, where they are rarer.
inline constexpr double subjects_to_a_term = 3;
// planned_values
inline constexpr double planned_share = 0.2;         ///< Of the subjects, at one visit,
inline constexpr double least_planned_subjects = 5;  ///< and at least so many.
// skewed_covariates
inline constexpr double least_median_weight = 0.5;
// few_subjects and two_events. Two is the count that Wilson's 95% interval adds.
inline constexpr double unseen_count = 2;

}  // namespace safeguard

/// Their names, in the order above.
std::span<const std::string> safeguard_names();

/// Which safeguards are turned off, and which have acted.
class Safeguards {
 public:
  Safeguards() = default;
  /// Throws an InputError for an unknown name.
  explicit Safeguards(std::span<const std::string> without);

  [[nodiscard]] bool is_on(Safeguard one) const { return !off_[static_cast<std::size_t>(one)]; }

  /// Whether it acts where it is needed, which is then recorded.
  bool acts(Safeguard one, bool needed = true) {
    if (needed && is_on(one)) acted_.set(static_cast<std::size_t>(one));
    return needed && is_on(one);
  }

  void add(const Safeguards& other) { acted_ |= other.acted_; }
  [[nodiscard]] Safeguards unused() const;
  [[nodiscard]] bool has_same_off(const Safeguards& other) const { return off_ == other.off_; }
  [[nodiscard]] std::vector<std::string> acted() const;

 private:
  using Set = std::bitset<static_cast<std::size_t>(Safeguard::two_events) + 1>;
  Set off_;
  Set acted_;
};

}  // namespace geesim
