#include "metrics/on_request.hpp"

#include <cmath>

#include "metrics/performance.hpp"
#include "metrics/reference.hpp"
#include "metrics/truth.hpp"

namespace geesim {
namespace {

Estimate mean_seconds(const RecordSource& records, std::size_t estimator, std::size_t,
                      std::size_t) {
  MeanScore seconds;
  records(estimator, [&](const Record& record) { seconds.add(record.seconds); });
  return seconds.estimate(Metric::Kind::error);
}

// The ratio of the two variances, over the replicates in which both fits converged, is one of mean
// squared deviations.
Estimate relative_precision(const RecordSource& records, std::size_t estimator,
                            std::size_t reference, std::size_t term) {
  std::vector<double> theirs;  // By replicate.
  records(reference, [&](const Record& record) {
    if (record.fit.status != FitStatus::converged) return;
    theirs.resize(record.replicate + 1, not_available);
    theirs.back() = coefficient_of(record.fit, term).estimate;
  });
  std::vector<Outcome> deviations[2];
  Moments estimates[2];
  records(estimator, [&](const Record& record) {
    if (record.fit.status != FitStatus::converged || record.replicate >= theirs.size()) return;
    const double pair[] = {theirs[record.replicate], coefficient_of(record.fit, term).estimate};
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
  Estimate gain = ratio_of_means([](const Outcome& fit) { return fit.squared_error; },
                                 deviations[0], deviations[1]);
  gain.value -= 1;
  if (gain.replicates < 3) gain.mcse = not_available;  // Two deviations are always equal.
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
  const std::vector<std::size_t> terms =
      way.per_term ? measured_terms(cell) : std::vector<std::size_t>{0};
  std::vector<Summary> summaries;
  for (std::size_t e = 0; e < estimators.size(); ++e) {
    const auto reference = way.needs_reference ? reference_of(cell, estimators, e) : e;
    if (!reference) continue;
    for (const std::size_t term : terms) {
      const auto [value, mcse, fits] = way.estimate(records, e, *reference, term);
      summaries.push_back(
          {e, metric.name, way.per_term ? cell.terms[term] : "", value, mcse, fits});
    }
  }
  return summaries;
}

}  // namespace geesim
