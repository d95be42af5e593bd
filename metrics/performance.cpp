#include "metrics/performance.hpp"

#include <algorithm>
#include <cmath>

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

void append_summaries(const CellOutline& cell, std::size_t estimator, const Performance& own,
                      const Performance* reference, std::vector<Summary>& summaries) {
  for (const Metric& metric : metrics()) {
    const auto add = [&](const Estimate& estimate, const std::string& term = "") {
      summaries.push_back(
          {estimator, metric.name, term, estimate.value, estimate.mcse, estimate.replicates});
    };
    if (metric.per_term()) {
      for (const TermPerformance& term : own.terms)
        add(term.estimate(metric), cell.terms[term.term]);
    } else if (const auto* way = metric.as<RatioToReference>()) {
      if (reference != nullptr) add(ratio_of_means(way->score, reference->outcomes, own.outcomes));
    } else {
      add(estimate_of(metric, own.outcomes));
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
  if (fit.selected()) ++selections;
  auto tally = tallies.begin();
  for (const Metric& metric : metrics()) {
    if (const auto* way = metric.as<MeanPerTerm>()) {
      const double score = way->score(fit);
      tally->mean.add(score);
      if (fit.selected() && std::isnan(score)) ++tally->unscored_selections;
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
  return unscored > 0 && unscored == selections ? Estimate{} : mean.estimate(metric.kind);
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
  for (const std::size_t j : measured_terms(cell)) terms.push_back({j, cell.coefficients[j]});
  records(estimator, [&](const Record& record) {
    outcomes.push_back(truth.score(record));
    if (!outcomes.back().converged) return;
    for (TermPerformance& term : terms) term.first_pass(term.in(record.fit));
  });
  if (terms.empty()) return;
  for (TermPerformance& term : terms) {
    term.spread.end_first_pass();
    term.standard_errors.end_first_pass();
  }
  records(estimator, [&](const Record& record) {
    if (record.fit.status != FitStatus::converged) return;
    for (TermPerformance& term : terms) {
      const TermFit fit = term.in(record.fit);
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

// For r = mean(a) / mean(b), the influence of a replicate is (a − r b) / mean(b).
Estimate ratio_of_means(FitScore score, std::span<const Outcome> reference,
                        std::span<const Outcome> outcomes, const InfluenceVisitor& visit) {
  Moments above;
  Moments below;
  for_scored_pairs(score, reference, outcomes, [&](std::size_t, double a, double b) {
    above.add(a);
    below.add(b);
  });
  const double divisor = below.mean().value;
  if (!(divisor > 0)) return {.replicates = below.count()};
  const double ratio = above.mean().value / divisor;
  Moments influences;
  for_scored_pairs(score, reference, outcomes, [&](std::size_t replicate, double a, double b) {
    const double influence = (a - ratio * b) / divisor;
    influences.add(influence);
    if (visit) visit(replicate, influence);
  });
  return {ratio, influences.mean().mcse, below.count()};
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
    append_summaries(cell, i, first, references[i] ? &first : nullptr, summaries);
    for (std::size_t j = 0; j < estimators.size(); ++j) {
      if (j == i || references[j] != i) continue;
      append_summaries(cell, j, Performance(cell, records, j), &first, summaries);
    }
  }
  std::stable_sort(summaries.begin(), summaries.end(),
                   [](const Summary& a, const Summary& b) { return a.estimator < b.estimator; });
  return summaries;
}

}  // namespace geesim
