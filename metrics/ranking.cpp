#include "metrics/ranking.hpp"

#include <algorithm>
#include <cmath>

#include "metrics/performance.hpp"
#include "metrics/reference.hpp"

namespace geesim {
namespace {

/// A metric's loss, and each replicate's part in its error: to first order the error is their sum.
/// Two estimators' parts in the same replicate move together, and cancel in a difference.
struct Loss {
  double value = not_available;
  std::vector<double> parts;  ///< By replicate.
};

/// The slope of a metric's loss at a value.
double direction(const Metric& metric, double value) {
  if (metric.best == Metric::Best::highest) return -1;
  if (metric.best == Metric::Best::lowest) return 1;
  return value < (metric.best == Metric::Best::nominal ? nominal_level : 0) ? -1 : 1;
}

void fill_scored_loss(const Metric& metric, std::span<const Outcome> outcomes, Loss& loss) {
  const Estimate estimate = estimate_of(metric, outcomes);
  const auto* mean = metric.as<MeanOverFits>();
  const auto n = static_cast<double>(estimate.replicates);
  loss.value = metric.loss(estimate.value);
  for (const Outcome& outcome : outcomes) {
    const double score =
        mean != nullptr ? mean->of(outcome) : metric.as<MedianOverFits>()->score(outcome);
    const double deviation = score - estimate.value;
    if (std::isnan(deviation) || deviation == 0) continue;
    // A median feels only the side on which a value lies.
    const double part =
        mean != nullptr ? deviation / n : std::copysign(estimate.mcse / std::sqrt(n), deviation);
    loss.parts[outcome.replicate] = direction(metric, estimate.value) * part;
  }
}

void fill_ratio_loss(const Metric& metric, std::span<const Outcome> reference,
                     std::span<const Outcome> outcomes, Loss& loss) {
  const Estimate ratio = ratio_of_means(
      metric.as<RatioToReference>()->score, reference, outcomes,
      [&loss](std::size_t replicate, double influence) { loss.parts[replicate] = influence; });
  loss.value = metric.loss(ratio.value);
  const double divisor = direction(metric, ratio.value) * static_cast<double>(ratio.replicates);
  for (double& part : loss.parts) part /= divisor;
}

/// One term's share of the loss of a per-term metric.
struct TermLoss {
  std::size_t metric;
  double value;
  double weight;  ///< Turns an influence into a part.
};

/// Over the true effects alone, for which a metric's best is stated.
void fill_term_losses(const Performance& own, const RecordSource& records, std::size_t estimator,
                      std::vector<Loss>& losses) {
  std::vector<const TermPerformance*> effects;
  for (const TermPerformance& term : own.terms) {
    if (term.truth != 0) effects.push_back(&term);
  }
  if (effects.empty()) return;
  const auto terms = static_cast<double>(effects.size());
  std::vector<std::vector<TermLoss>> shares(effects.size());
  for (std::size_t m = 0; m < losses.size(); ++m) {
    const Metric& metric = metrics()[m];
    if (!metric.per_term() || metric.best == Metric::Best::none) continue;
    losses[m].value = 0;
    for (std::size_t j = 0; j < effects.size(); ++j) {
      const Estimate estimate = effects[j]->estimate(metric);
      losses[m].value += metric.loss(estimate.value) / terms;
      const auto n = static_cast<double>(estimate.replicates);
      shares[j].push_back({m, estimate.value, direction(metric, estimate.value) / (n * terms)});
    }
  }
  records(estimator, [&](const Record& record) {
    if (record.fit.status != FitStatus::converged) return;
    for (std::size_t j = 0; j < effects.size(); ++j) {
      const TermFit fit = effects[j]->in(record.fit);
      for (const auto& [m, value, weight] : shares[j]) {
        losses[m].parts.at(record.replicate) +=
            weight * effects[j]->influence(metrics()[m], value, fit);
      }
    }
  });
}

/// An estimator's loss on every metric.
std::vector<Loss> losses_of(const CellOutline& cell,
                            const std::vector<EstimatorOutline>& estimators,
                            const RecordSource& records, std::size_t estimator) {
  const Performance own(cell, records, estimator);
  std::vector<Loss> losses(metrics().size());
  if (own.outcomes.size() < 2) return losses;
  for (Loss& loss : losses) loss.parts.resize(own.outcomes.back().replicate + 1);
  fill_term_losses(own, records, estimator, losses);
  const std::optional<std::size_t> reference = reference_of(cell, estimators, estimator);
  const double failures = estimate_of(find_metric("failed"), own.outcomes).value;
  for (std::size_t m = 0; m < losses.size(); ++m) {
    const Metric& metric = metrics()[m];
    const auto* mean = metric.as<MeanOverFits>();
    if (mean || metric.as<MedianOverFits>()) fill_scored_loss(metric, own.outcomes, losses[m]);
    if (metric.as<RatioToReference>() && reference) {
      fill_ratio_loss(metric, Performance(cell, records, *reference).outcomes, own.outcomes,
                      losses[m]);
    }
    const bool counts_failures = mean != nullptr && mean->counts_failures;
    if (!counts_failures && failures > most_failures_to_rank) losses[m].value = not_available;
  }
  return losses;
}

Standing standing(const Loss& own, const Loss& best) {
  if (std::isnan(own.value)) return {};
  const auto part = [](const Loss& loss, std::size_t i) {
    return i < loss.parts.size() ? loss.parts[i] : 0;
  };
  double variance = 0;
  for (std::size_t i = 0; i < std::max(own.parts.size(), best.parts.size()); ++i) {
    const double difference = part(own, i) - part(best, i);
    variance += difference * difference;
  }
  return {own.value - best.value, std::sqrt(variance)};
}

}  // namespace

std::vector<Ranking> rank_estimators(const CellOutline& cell,
                                     const std::vector<EstimatorOutline>& estimators,
                                     const RecordSource& records) {
  std::vector<Ranking> rankings;
  for (const Metric& metric : metrics()) rankings.push_back({.metric = &metric});
  std::vector<Loss> least(rankings.size());
  for (std::size_t i = 0; i < estimators.size(); ++i) {
    std::vector<Loss> losses = losses_of(cell, estimators, records, i);
    for (std::size_t m = 0; m < losses.size(); ++m) {
      if (std::isnan(losses[m].value) || least[m].value <= losses[m].value) continue;
      least[m] = std::move(losses[m]);
      rankings[m].best = i;
    }
  }
  for (std::size_t i = 0; i < estimators.size(); ++i) {
    const std::vector<Loss> losses = losses_of(cell, estimators, records, i);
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
      if (fitted.estimate != 0) ++selections.at(fitted.term);
    }
  });
  std::vector<Estimate> frequencies;
  frequencies.reserve(selections.size());
  for (const std::size_t count : selections) frequencies.push_back(share(count, converged));
  return frequencies;
}

}  // namespace geesim
