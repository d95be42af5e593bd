#include "metrics/on_request.hpp"

#include <cmath>

#include "metrics/performance.hpp"
#include "metrics/reference.hpp"

namespace geesim {
namespace {

Linearised mean_seconds(const RecordSource& records, std::size_t estimator, std::size_t,
                        const Estimand*) {
  std::vector<ReplicateScore> seconds;
  records(estimator, [&](const Record& record) {
    if (!std::isnan(record.seconds)) seconds.push_back({record.replicate, record.seconds});
  });
  return linearise(Statistic::mean, seconds);
}

// The ratio of the two variances, over the replicates in which both fits converged, is one of mean
// squared deviations.
Linearised relative_precision(const RecordSource& records, std::size_t estimator,
                              std::size_t reference, const Estimand* estimand) {
  std::vector<double> theirs;  // By replicate.
  records(reference, [&](const Record& record) {
    if (record.fit.status != FitStatus::converged) return;
    theirs.resize(record.replicate + 1, not_available);
    theirs.back() = estimand->in(record).estimate;
  });
  std::vector<Outcome> deviations[2];
  Moments estimates[2];
  records(estimator, [&](const Record& record) {
    if (record.fit.status != FitStatus::converged || record.replicate >= theirs.size()) return;
    const double pair[] = {theirs[record.replicate], estimand->in(record).estimate};
    if (std::isnan(pair[0])) return;
    for (const int k : {0, 1}) {
      estimates[k].add(pair[k]);
      deviations[k].push_back({.replicate = record.replicate, .squared_error = pair[k]});
    }
  });
  for (const int k : {0, 1}) {
    const double mean = estimates[k].mean().value;
    for (Outcome& fit : deviations[k]) fit.squared_error = std::pow(fit.squared_error - mean, 2);
  }
  Linearised gain = ratio_of_means([](const Outcome& fit) { return fit.squared_error; },
                                   deviations[0], deviations[1]);
  gain.estimate.value -= 1;
  // Two deviations are always equal.
  if (gain.estimate.replicates < 3) gain.estimate.mcse = not_available;
  return gain;
}

}  // namespace

std::span<const Metric> metrics_on_request() {
  static const Metric all[] = {
      {"relative_precision", "Rel. precision",
       "the reference's variance of the estimate over the method's, less 1",
       Metric::Kind::deviation, Metric::Best::highest,
       OnRequest{.estimate = relative_precision, .per_term = true, .needs_reference = true}},
      {"seconds", "Seconds", "mean time of a fit", Metric::Kind::error, Metric::Best::lowest,
       OnRequest{mean_seconds}}};
  return all;
}

std::vector<Summary> summarise_on_request(const Metric& metric, const CellOutline& cell,
                                          const std::vector<EstimatorOutline>& estimators,
                                          const RecordSource& records) {
  const OnRequest& way = *metric.as<OnRequest>();
  const std::vector<Estimand> terms = estimands(cell);
  std::vector<Summary> summaries;
  for (std::size_t e = 0; e < estimators.size(); ++e) {
    const auto reference = way.needs_reference ? reference_of(cell, estimators, e) : e;
    if (!reference) continue;
    const auto add = [&](const Estimand* term) {
      const auto [value, mcse, fits] = way.estimate(records, e, *reference, term).estimate;
      summaries.push_back({e, metric.name, term != nullptr ? term->name : "", value, mcse, fits});
    };
    if (!way.per_term) add(nullptr);
    for (const Estimand& term : terms) {
      if (way.per_term && metric.applies_to(term)) add(&term);
    }
  }
  return summaries;
}

}  // namespace geesim
