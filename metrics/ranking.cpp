#include "metrics/ranking.hpp"

#include <algorithm>
#include <cmath>

#include "metrics/performance.hpp"
#include "metrics/reference.hpp"

namespace geesim {
namespace {

/// The slope of a metric's loss at a value.
double direction(const Metric& metric, double value) {
  if (metric.best == Metric::Best::highest) return -1;
  if (metric.best == Metric::Best::lowest) return 1;
  return value < (metric.best == Metric::Best::nominal ? nominal_level : 0) ? -1 : 1;
}

/// Turns a metric's value, and its parts, into those of its loss.
Linearised as_loss(const Metric& metric, Linearised value) {
  for (double& part : value.parts) part *= direction(metric, value.estimate.value);
  value.estimate.value = metric.loss(value.estimate.value);
  return value;
}

/// One term's share of the loss of a per-term metric.
struct TermLoss {
  std::size_t metric;
  double value;
  double weight;  ///< Turns an influence into a part.
};

/// Over the true effects alone, for which a metric's best is stated.
void fill_term_losses(const Performance& own, const RecordSource& records, std::size_t estimator,
                      std::vector<Linearised>& losses) {
  std::vector<std::vector<TermLoss>> shares(own.terms.size());
  for (std::size_t m = 0; m < losses.size(); ++m) {
    const Metric& metric = metrics()[m];
    if (!metric.per_term() || metric.best == Metric::Best::none) continue;
    const auto counts = [&](const TermPerformance& term) {
      return !term.estimand.is_null() && metric.applies_to(term.estimand);
    };
    const auto terms = static_cast<double>(std::ranges::count_if(own.terms, counts));
    if (terms > 0) losses[m].estimate = {.value = 0, .replicates = own.outcomes.size()};
    for (std::size_t j = 0; j < own.terms.size(); ++j) {
      if (!counts(own.terms[j])) continue;
      const Estimate estimate = own.terms[j].estimate(metric);
      losses[m].estimate.value += metric.loss(estimate.value) / terms;
      const auto n = static_cast<double>(estimate.replicates);
      shares[j].push_back({m, estimate.value, direction(metric, estimate.value) / (n * terms)});
    }
  }
  records(estimator, [&](const Record& record) {
    if (record.fit.status != FitStatus::converged) return;
    for (std::size_t j = 0; j < own.terms.size(); ++j) {
      const TermFit fit = own.terms[j].estimand.in(record);
      for (const auto& [m, value, weight] : shares[j]) {
        losses[m].add(record.replicate, weight * own.terms[j].influence(metrics()[m], value, fit));
      }
    }
  });
}

/// An estimator's loss on every metric.
std::vector<Linearised> losses_of(const CellOutline& cell,
                                  const std::vector<EstimatorOutline>& estimators,
                                  const RecordSource& records, std::size_t estimator) {
  const Performance own(cell, records, estimator);
  std::vector<Linearised> losses(metrics().size());
  if (own.outcomes.size() < 2) return losses;
  fill_term_losses(own, records, estimator, losses);
  const std::optional<std::size_t> reference = reference_of(cell, estimators, estimator);
  const double failures = estimate_of(find_metric("failed"), own.outcomes).value;
  for (std::size_t m = 0; m < losses.size(); ++m) {
    const Metric& metric = metrics()[m];
    const auto* mean = metric.as<MeanOverFits>();
    if (mean || metric.as<MedianOverFits>()) {
      losses[m] = as_loss(metric, linearise(metric, own.outcomes));
    }
    if (const auto* ratio = metric.as<RatioToReference>(); ratio && reference) {
      const Performance theirs(cell, records, *reference);
      losses[m] = as_loss(metric, ratio_of_means(ratio->score, theirs.outcomes, own.outcomes));
    }
    const bool counts_failures = mean != nullptr && mean->counts_failures;
    if (!counts_failures && failures > most_failures_to_rank) losses[m] = {};
  }
  return losses;
}

Standing standing(const Linearised& own, const Linearised& best) {
  if (std::isnan(own.estimate.value)) return {};
  return {own.estimate.value - best.estimate.value, paired_error(own, best)};
}

}  // namespace

std::vector<Ranking> rank_estimators(const CellOutline& cell,
                                     const std::vector<EstimatorOutline>& estimators,
                                     const RecordSource& records,
                                     const std::vector<bool>& unfit_for_power) {
  const std::size_t power = &find_metric("rejection") - metrics().data();
  const auto ranked_losses = [&](std::size_t i) {
    std::vector<Linearised> losses = losses_of(cell, estimators, records, i);
    if (i < unfit_for_power.size() && unfit_for_power[i]) losses[power] = {};
    return losses;
  };
  std::vector<Ranking> rankings;
  for (const Metric& metric : metrics()) rankings.push_back({.metric = &metric});
  std::vector<Linearised> least(rankings.size());
  for (std::size_t i = 0; i < estimators.size(); ++i) {
    std::vector<Linearised> losses = ranked_losses(i);
    for (std::size_t m = 0; m < losses.size(); ++m) {
      const double loss = losses[m].estimate.value;
      if (std::isnan(loss) || least[m].estimate.value <= loss) continue;
      least[m] = std::move(losses[m]);
      rankings[m].best = i;
    }
  }
  for (std::size_t i = 0; i < estimators.size(); ++i) {
    const std::vector<Linearised> losses = ranked_losses(i);
    for (std::size_t m = 0; m < losses.size(); ++m) {
      rankings[m].standings.push_back(standing(losses[m], least[m]));
    }
  }
  return rankings;
}

std::vector<Estimate> selection_frequencies(const CellOutline& cell, const RecordSource& records,
                                            std::size_t estimator) {
  std::vector<std::size_t> selections(cell.terms.size());
  std::size_t converged = 0;
  records(estimator, [&](const Record& record) {
    if (record.fit.status != FitStatus::converged) return;
    ++converged;
    for (const Coefficient& fitted : record.fit.coefficients) {
      if (fitted.selected) ++selections.at(fitted.term);
    }
  });
  std::vector<Estimate> frequencies;
  frequencies.reserve(selections.size());
  for (const std::size_t count : selections) frequencies.push_back(share(count, converged));
  return frequencies;
}

}  // namespace geesim
