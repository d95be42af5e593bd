#include "engine/performance.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "support/text.hpp"

namespace geesim {
namespace {

/// The slope of `ci` in `sd` is measured over this many errors of `sd` on each side.
constexpr double slope_reach = 1.5;

/// Scores fits in time that grows with the terms selected, not with all the terms.
class Truth {
 public:
  explicit Truth(const CellOutline& cell) : coefficients_(cell.coefficients) {
    for (std::size_t j = 0; j < coefficients_.size(); ++j) {
      if (coefficients_[j] != 0) support_.push_back(j);
      if (cell.terms[j] == "intercept") intercept_ = j;
      if (coefficients_[j] == 0 && j != intercept_) ++zeros_;
    }
  }

  [[nodiscard]] const std::vector<std::size_t>& support() const { return support_; }

  [[nodiscard]] Outcome score(const Record& record) const {
    Outcome outcome{.replicate = record.replicate};
    if (record.fit.status != FitStatus::converged) return outcome;
    outcome.converged = true;
    outcome.mspe = record.mspe;
    outcome.squared_error = 0;
    outcome.right_zeros = zeros_;
    for (const std::size_t j : support_) {
      const double estimate = coefficient_of(record.fit, j).estimate;
      outcome.squared_error += (estimate - coefficients_[j]) * (estimate - coefficients_[j]);
      if (estimate == 0 && j != intercept_) ++outcome.wrong_zeros;
    }
    for (const Coefficient& fitted : record.fit.coefficients) {
      if (coefficients_.at(fitted.term) != 0 || fitted.estimate == 0) continue;
      outcome.squared_error += fitted.estimate * fitted.estimate;
      if (fitted.term != intercept_) --outcome.right_zeros;
    }
    outcome.true_support = outcome.right_zeros == zeros_ && outcome.wrong_zeros == 0;
    return outcome;
  }

 private:
  const std::vector<double>& coefficients_;
  std::vector<std::size_t> support_;
  std::optional<std::size_t> intercept_;
  unsigned zeros_ = 0;
};

template <typename Visit>
void for_converged_pairs(std::span<const Outcome> first, std::span<const Outcome> second,
                         Visit visit) {
  auto other = second.begin();
  for (const Outcome& outcome : first) {
    while (other != second.end() && other->replicate < outcome.replicate) ++other;
    if (other == second.end()) return;
    if (other->replicate == outcome.replicate && outcome.converged && other->converged) {
      visit(outcome, *other);
    }
  }
}

}  // namespace

void TermPerformance::first_pass(const Coefficient& fitted) {
  errors_.add(fitted.estimate - truth_);
  const std::optional<bool> hit = covers(fitted);
  if (!hit) return;
  ++(fitted.estimate == 0 ? dropped_ : intervals_);
  if (*hit) ++covered_;
}

void TermPerformance::end_first_pass() {
  bias_ = errors_.mean().value;
  sd_ = errors_.sd();
}

void TermPerformance::second_pass(const Coefficient& fitted) {
  const double least_sd = std::abs(fitted.estimate - truth_) / nominal_z;
  const double influence = sd_influence(fitted);
  sd_influence_.add(influence);
  if (std::abs(least_sd - sd_.value) < slope_reach * sd_.mcse) ++near_limit_;
  if (least_sd <= sd_.value) {
    ++within_;
    sd_influence_within_ += influence;
  }
}

std::optional<bool> TermPerformance::covers(const Coefficient& fitted) const {
  if (fitted.estimate == 0) return false;
  if (std::isnan(fitted.se)) return std::nullopt;
  return std::abs(fitted.estimate - truth_) <= nominal_z * fitted.se;
}

Estimate TermPerformance::coverage() const {
  const bool gives_no_intervals = intervals_ == 0 && dropped_ < errors_.count();
  return gives_no_intervals ? Estimate{} : share(covered_, intervals_ + dropped_);
}

double TermPerformance::slope_of_ci() const {
  if (near_limit_ == 0) return 0;
  return share(near_limit_, errors_.count()).value / (2 * slope_reach * sd_.mcse);
}

// The limit 1.96 sd comes from the same replicates, and a wild estimate widens it, so the error is
// not binomial. With the indicator I of being within it and sd's influence s, ci's is I + slope ·
// s.
Estimate TermPerformance::ci() const {
  const std::size_t count = errors_.count();
  if (std::isnan(sd_.value)) return {.replicates = count};
  const auto n = static_cast<double>(count);
  const double p = static_cast<double>(within_) / n;
  const double covariance = sd_influence_within_ / n - p * sd_influence_.mean().value;
  const double spread = slope_of_ci() * sd_influence_.sd().value;
  const double variance = p * (1 - p) + 2 * slope_of_ci() * covariance + spread * spread;
  // The slope is unbounded where dropped terms pile up at the limit, but no share varies by over ½.
  return {p, std::clamp(std::sqrt(std::max(variance, 0.0) / n), least_mcse(count), 0.5), count};
}

double TermPerformance::bias_influence(const Coefficient& fitted) const {
  return fitted.estimate - truth_ - bias_;
}

double TermPerformance::sd_influence(const Coefficient& fitted) const {
  const double s = sd_.value;
  const double deviation = bias_influence(fitted);
  return s > 0 ? (deviation * deviation - s * s) / (2 * s) : 0;
}

double TermPerformance::ci_influence(const Coefficient& fitted) const {
  const bool within = std::abs(fitted.estimate - truth_) / nominal_z <= sd_.value;
  const double p = static_cast<double>(within_) / static_cast<double>(errors_.count());
  return (within ? 1 : 0) - p + slope_of_ci() * sd_influence(fitted);
}

double TermPerformance::coverage_influence(const Coefficient& fitted) const {
  const std::optional<bool> hit = covers(fitted);
  if (!hit) return 0;
  const double p = static_cast<double>(covered_) / static_cast<double>(intervals_ + dropped_);
  return (*hit ? 1 : 0) - p;
}

const TermMetric& term_metric(const Metric& metric) {
  using T = TermPerformance;
  static constexpr std::pair<std::string_view, TermMetric> all[] = {
      {"bias", {&T::bias, &T::bias_influence}},
      {"sd", {&T::sd, &T::sd_influence}},
      {"ci", {&T::ci, &T::ci_influence}},
      {"coverage", {&T::coverage, &T::coverage_influence}}};
  for (const auto& [name, members] : all) {
    if (name == metric.name) return members;
  }
  throw std::invalid_argument(metric.name + " is not a per-term metric");
}

Coefficient coefficient_of(const Fit& fit, std::size_t term) {
  const auto found =
      std::partition_point(fit.coefficients.begin(), fit.coefficients.end(),
                           [term](const Coefficient& fitted) { return fitted.term < term; });
  return found != fit.coefficients.end() && found->term == term ? *found : Coefficient{term};
}

Performance::Performance(const CellOutline& cell, const RecordSource& records,
                         std::size_t estimator) {
  const Truth truth(cell);
  for (const std::size_t j : truth.support()) terms.emplace_back(j, cell.coefficients[j]);
  records(estimator, [&](const Record& record) {
    outcomes.push_back(truth.score(record));
    if (!outcomes.back().converged) return;
    for (TermPerformance& term : terms) term.first_pass(coefficient_of(record.fit, term.term()));
  });
  if (terms.empty()) return;
  for (TermPerformance& term : terms) term.end_first_pass();
  records(estimator, [&](const Record& record) {
    if (record.fit.status != FitStatus::converged) return;
    for (TermPerformance& term : terms) term.second_pass(coefficient_of(record.fit, term.term()));
  });
}

OutcomeScore score_of(const Metric& metric) {
  static constexpr std::pair<std::string_view, OutcomeScore> scores[] = {
      {"c", [](const Outcome& o) { return o.converged ? o.right_zeros : not_available; }},
      {"ic", [](const Outcome& o) { return o.converged ? o.wrong_zeros : not_available; }},
      {"cf", [](const Outcome& o) { return o.true_support ? 1.0 : 0.0; }},
      {"amse", [](const Outcome& o) { return o.squared_error; }},
      {"amspe", [](const Outcome& o) { return o.mspe; }},
      {"mmspe", [](const Outcome& o) { return o.mspe; }},
      {"failed", [](const Outcome& o) { return o.converged ? 0.0 : 1.0; }}};
  for (const auto& [name, score] : scores) {
    if (name == metric.name) return score;
  }
  return nullptr;
}

Estimate estimate_of(const Metric& metric, std::span<const Outcome> outcomes) {
  const OutcomeScore score = score_of(metric);
  std::vector<double> scores;
  scores.reserve(outcomes.size());
  for (const Outcome& outcome : outcomes) {
    if (const double value = score(outcome); !std::isnan(value)) scores.push_back(value);
  }
  if (metric.name == "mmspe") return median(std::move(scores));
  if (metric.kind == Metric::Kind::share) {
    return share(std::count(scores.begin(), scores.end(), 1.0), scores.size());
  }
  Moments moments;
  for (const double value : scores) moments.add(value);
  Estimate mean = moments.mean();
  if (metric.kind == Metric::Kind::count && mean.mcse == 0) mean.mcse = least_mcse(scores.size());
  return mean;
}

std::optional<std::size_t> efficiency_reference(const std::vector<EstimatorOutline>& estimators,
                                                std::size_t estimator) {
  const EstimatorOutline& own = estimators[estimator];
  if (own.method == "sgee") return estimator;
  const std::vector<std::string> options = split(own.identity, ' ');
  std::optional<std::size_t> reference;
  std::ptrdiff_t most_alike = -1;
  for (std::size_t i = 0; i < estimators.size(); ++i) {
    const EstimatorOutline& other = estimators[i];
    if (other.method != "sgee" || other.correlation != own.correlation) continue;
    if (other.tuning != own.tuning) continue;
    std::ptrdiff_t alike = 0;
    for (const std::string& option : split(other.identity, ' ')) {
      alike += std::count(options.begin(), options.end(), option);
    }
    if (alike > most_alike) {
      most_alike = alike;
      reference = i;
    }
  }
  return reference;
}

// For r = mean(a) / mean(b), the influence of a replicate is (a − r b) / mean(b).
Estimate relative_efficiency(std::span<const Outcome> reference, std::span<const Outcome> outcomes,
                             const InfluenceVisitor& visit) {
  Moments above;
  Moments below;
  for_converged_pairs(reference, outcomes, [&](const Outcome& a, const Outcome& b) {
    above.add(a.squared_error);
    below.add(b.squared_error);
  });
  const double amse = below.mean().value;
  if (!(amse > 0)) return {.replicates = below.count()};
  const double ratio = above.mean().value / amse;
  Moments influences;
  for_converged_pairs(reference, outcomes, [&](const Outcome& a, const Outcome& b) {
    const double influence = (a.squared_error - ratio * b.squared_error) / amse;
    influences.add(influence);
    if (visit) visit(b.replicate, influence);
  });
  return {ratio, influences.mean().mcse, below.count()};
}

}  // namespace geesim
