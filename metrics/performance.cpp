#include "metrics/performance.hpp"

#include <algorithm>
#include <cmath>

#include "metrics/own_metrics.hpp"
#include "metrics/reference.hpp"
#include "metrics/truth.hpp"

namespace geesim {
namespace {

template <typename Visit>
void for_scored_pairs(FitScore score, std::span<const Outcome> first,
                      std::span<const Outcome> second, Visit visit) {
  auto other = second.begin();
  for (const Outcome& outcome : first) {
    while (other != second.end() && other->replicate < outcome.replicate) ++other;
    if (other == second.end()) return;
    const double a = score(outcome);
    const double b = other->replicate == outcome.replicate ? score(*other) : not_available;
    if (!std::isnan(a) && !std::isnan(b)) visit(outcome.replicate, a, b);
  }
}

void append_summaries(const FitsOf& fits, const Performance& own, const Performance* reference,
                      std::vector<Summary>& summaries) {
  for (const Metric* metric : metrics_of(fits.cell)) {
    const auto add = [&](const Estimate& estimate, const std::string& term = "") {
      summaries.push_back(
          {fits.estimator, metric->name, term, estimate.value, estimate.mcse, estimate.replicates});
    };
    if (const auto* expression = metric->as<OwnMetric>()) {
      std::vector<Estimand> chosen;
      for (const TermPerformance& term : own.terms) {
        if (metric->per_term() && metric->applies_to(term.estimand))
          chosen.push_back(term.estimand);
      }
      const std::vector<Linearised> values = own_values(*expression, fits, chosen);
      for (std::size_t k = 0; k < values.size(); ++k) {
        add(values[k].estimate, metric->per_term() ? chosen[k].name : "");
      }
    } else if (metric->per_term()) {
      for (const TermPerformance& term : own.terms) {
        if (metric->applies_to(term.estimand)) add(term.estimate(*metric), term.estimand.name);
      }
    } else if (const auto* way = metric->as<RatioToReference>()) {
      if (reference == nullptr) continue;
      add(ratio_of_means(way->score, reference->outcomes, own.outcomes).estimate);
    } else {
      add(estimate_of(*metric, own.outcomes));
    }
  }
}

}  // namespace

void MeanScore::add(double score) {
  if (std::isnan(score)) return;
  moments_.add(score);
  if (score == 1) ++ones_;
}

Estimate MeanScore::estimate(Metric::Kind kind) const {
  if (kind == Metric::Kind::share) return share(ones_, moments_.count());
  Estimate mean = moments_.mean();
  const bool is_discrete = kind == Metric::Kind::count || kind == Metric::Kind::proportion;
  if (is_discrete && mean.mcse == 0) mean.mcse = least_mcse(moments_.count());
  return mean;
}

void TermPerformance::first_pass(const TermFit& fit) {
  spread.first_pass(fit);
  standard_errors.first_pass(fit);
  if (!fit.dropped) ++estimated;
  auto tally = tallies.begin();
  for (const Metric& metric : metrics()) {
    if (const auto* way = metric.as<MeanPerTerm>()) {
      const double score = way->score(fit);
      tally->mean.add(score);
      if (!fit.dropped && std::isnan(score)) ++tally->unscored;
    }
    ++tally;
  }
}

Estimate TermPerformance::estimate(const Metric& metric) const {
  if (const auto* way = metric.as<PerTermFrom<Spread>>()) return (spread.*way->estimate)();
  if (const auto* way = metric.as<PerTermFrom<StandardErrors>>()) {
    return (standard_errors.*way->estimate)();
  }
  const auto& [mean, unscored] = tallies[&metric - metrics().data()];
  return unscored > 0 && unscored == estimated ? Estimate{} : mean.estimate(metric.kind);
}

double TermPerformance::influence(const Metric& metric, double value, const TermFit& fit) const {
  if (const auto* way = metric.as<PerTermFrom<Spread>>()) return (spread.*way->influence)(fit);
  if (const auto* way = metric.as<PerTermFrom<StandardErrors>>()) {
    return (standard_errors.*way->influence)(fit);
  }
  const double score = metric.as<MeanPerTerm>()->score(fit);
  return std::isnan(score) ? 0 : score - value;
}

Performance::Performance(const CellOutline& cell, const RecordSource& records,
                         std::size_t estimator) {
  const Truth truth(cell);
  for (Estimand& estimand : estimands(cell)) terms.push_back({std::move(estimand)});
  records(estimator, [&](const Record& record) {
    outcomes.push_back(truth.score(record));
    if (!outcomes.back().converged) return;
    for (TermPerformance& term : terms) term.first_pass(term.estimand.in(record));
  });
  if (terms.empty()) return;
  for (TermPerformance& term : terms) {
    term.spread.end_first_pass();
    term.standard_errors.end_first_pass();
  }
  records(estimator, [&](const Record& record) {
    if (record.fit.status != FitStatus::converged) return;
    for (TermPerformance& term : terms) {
      const TermFit fit = term.estimand.in(record);
      term.spread.second_pass(fit);
      term.standard_errors.second_pass(fit);
    }
  });
}

Estimate estimate_of(const Metric& metric, std::span<const Outcome> outcomes) {
  if (const auto* way = metric.as<MeanOverFits>()) {
    MeanScore mean;
    for (const Outcome& outcome : outcomes) mean.add(way->of(outcome));
    return mean.estimate(metric.kind);
  }
  std::vector<double> scores(outcomes.size());
  std::transform(outcomes.begin(), outcomes.end(), scores.begin(),
                 metric.as<MedianOverFits>()->score);
  std::erase_if(scores, [](double score) { return std::isnan(score); });
  return median(std::move(scores));
}

Linearised linearise(const Metric& metric, std::span<const Outcome> outcomes) {
  const auto* mean = metric.as<MeanOverFits>();
  std::vector<ReplicateScore> scores;
  for (const Outcome& outcome : outcomes) {
    const double score =
        mean != nullptr ? mean->of(outcome) : metric.as<MedianOverFits>()->score(outcome);
    if (!std::isnan(score)) scores.push_back({outcome.replicate, score});
  }
  Linearised result = linearise(mean != nullptr ? Statistic::mean : Statistic::median, scores);
  result.estimate = estimate_of(metric, outcomes);
  return result;
}

// For r = mean(a) / mean(b), the influence of a replicate is (a − r b) / mean(b).
Linearised ratio_of_means(FitScore score, std::span<const Outcome> reference,
                          std::span<const Outcome> outcomes) {
  Moments above;
  Moments below;
  for_scored_pairs(score, reference, outcomes, [&](std::size_t, double a, double b) {
    above.add(a);
    below.add(b);
  });
  const double divisor = below.mean().value;
  if (!(divisor > 0)) return {{.replicates = below.count()}};
  const double ratio = above.mean().value / divisor;
  Linearised result;
  Moments influences;
  for_scored_pairs(score, reference, outcomes, [&](std::size_t replicate, double a, double b) {
    const double influence = (a - ratio * b) / divisor;
    influences.add(influence);
    result.add(replicate, influence / static_cast<double>(below.count()));
  });
  result.estimate = {ratio, influences.mean().mcse, below.count()};
  return result;
}

std::vector<Summary> summarise(const CellOutline& cell,
                               const std::vector<EstimatorOutline>& estimators,
                               const RecordSource& records) {
  std::vector<std::optional<std::size_t>> references;
  references.reserve(estimators.size());
  for (std::size_t i = 0; i < estimators.size(); ++i) {
    references.push_back(reference_of(cell, estimators, i));
  }
  std::vector<Summary> summaries;
  for (std::size_t i = 0; i < estimators.size(); ++i) {
    if (references[i].value_or(i) != i) continue;  // It comes with its reference.
    const Performance first(cell, records, i);
    append_summaries({cell, estimators[i], records, i}, first, references[i] ? &first : nullptr,
                     summaries);
    for (std::size_t j = 0; j < estimators.size(); ++j) {
      if (j == i || references[j] != i) continue;
      append_summaries({cell, estimators[j], records, j}, Performance(cell, records, j), &first,
                       summaries);
    }
  }
  std::stable_sort(summaries.begin(), summaries.end(),
                   [](const Summary& a, const Summary& b) { return a.estimator < b.estimator; });
  return summaries;
}

}  // namespace geesim
