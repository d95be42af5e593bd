#include "metrics/paired.hpp"

#include <algorithm>
#include <cmath>

#include "metrics/own_metrics.hpp"
#include "metrics/performance.hpp"
#include "metrics/reference.hpp"

namespace geesim {
namespace {

/// One estimator of a cell, of which any metric can be asked.
class Measured {
 public:
  Measured(const CellOutline& cell, const std::vector<EstimatorOutline>& estimators,
           const RecordSource& records, std::size_t estimator)
      : cell_(cell),
        outline_(estimators[estimator]),
        records_(records),
        estimator_(estimator),
        reference_(reference_of(cell, estimators, estimator)),
        own_(cell, records, estimator) {}

  [[nodiscard]] const std::vector<TermPerformance>& terms() const { return own_.terms; }

  /// `position` is among the terms, and counts only for a metric of a term.
  [[nodiscard]] Linearised value_of(const Metric& metric, std::size_t position) const {
    const TermPerformance* term = metric.per_term() ? &own_.terms[position] : nullptr;
    const Estimand* estimand = term != nullptr ? &term->estimand : nullptr;
    if (metric.needs_reference() && !reference_) return {};
    if (const auto* way = metric.as<OnRequest>()) {
      return way->estimate(records_, estimator_, reference_.value_or(estimator_), estimand);
    }
    if (const auto* way = metric.as<OwnMetric>()) {
      const std::span<const Estimand> chosen(estimand, estimand != nullptr ? 1 : 0);
      return own_values(*way, {cell_, outline_, records_, estimator_}, chosen).at(0);
    }
    if (const auto* way = metric.as<RatioToReference>()) {
      const Performance reference(cell_, records_, reference_.value_or(estimator_));
      return ratio_of_means(way->score, reference.outcomes, own_.outcomes);
    }
    if (term == nullptr) return linearise(metric, own_.outcomes);
    Linearised value{term->estimate(metric)};
    const auto n = static_cast<double>(value.estimate.replicates);
    records_(estimator_, [&](const Record& record) {
      if (record.fit.status != FitStatus::converged || n == 0) return;
      value.add(record.replicate,
                term->influence(metric, value.estimate.value, estimand->in(record)) / n);
    });
    return value;
  }

 private:
  const CellOutline& cell_;
  const EstimatorOutline& outline_;
  const RecordSource& records_;
  std::size_t estimator_;
  std::optional<std::size_t> reference_;
  Performance own_;
};

// Two shares or counts that never differed have not been shown to be equal.
Estimate difference_of(const Metric& metric, const Linearised& own, const Linearised& other) {
  Estimate difference{own.estimate.value - other.estimate.value, paired_error(own, other),
                      std::min(own.estimate.replicates, other.estimate.replicates)};
  if (std::isnan(difference.value)) difference.mcse = not_available;
  if (metric.is_discrete() && difference.mcse < least_mcse(difference.replicates)) {
    difference.mcse = least_mcse(difference.replicates);
  }
  return difference;
}

}  // namespace

std::vector<Summary> paired_differences(const CellOutline& cell,
                                        const std::vector<EstimatorOutline>& estimators,
                                        const RecordSource& records,
                                        std::span<const std::string> against,
                                        std::span<const Metric* const> wanted) {
  std::vector<Summary> differences;
  for (std::size_t e = 0; e < estimators.size(); ++e) {
    const std::size_t partner = likest_among(against, estimators, e).value_or(e);
    if (partner == e) continue;
    const Measured own(cell, estimators, records, e);
    const Measured other(cell, estimators, records, partner);
    for (const Metric* metric : wanted) {
      for (std::size_t t = 0; t < (metric->per_term() ? own.terms().size() : 1); ++t) {
        const Estimand* estimand = metric->per_term() ? &own.terms()[t].estimand : nullptr;
        if (estimand != nullptr && !metric->applies_to(*estimand)) continue;
        const auto [value, mcse, fits] =
            difference_of(*metric, own.value_of(*metric, t), other.value_of(*metric, t));
        differences.push_back(
            {e, metric->name, estimand != nullptr ? estimand->name : "", value, mcse, fits});
      }
    }
  }
  return differences;
}

}  // namespace geesim
