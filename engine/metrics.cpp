#include "engine/metrics.hpp"

#include <algorithm>
#include <cmath>

#include "engine/performance.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

void append_summaries(const CellOutline& cell, std::size_t estimator, const Performance& own,
                      const Performance* reference, std::vector<Summary>& summaries) {
  for (const Metric& metric : metrics()) {
    const auto add = [&](const Estimate& estimate, const std::string& term = "") {
      summaries.push_back(
          {estimator, metric.name, term, estimate.value, estimate.mcse, estimate.replicates});
    };
    if (metric.per_term) {
      for (const TermPerformance& term : own.terms) {
        add((term.*term_metric(metric).estimate)(), cell.terms[term.term()]);
      }
    } else if (metric.kind != Metric::Kind::ratio) {
      add(estimate_of(metric, own.outcomes));
    } else if (reference != nullptr) {
      add(relative_efficiency(reference->outcomes, own.outcomes));
    }
  }
}

}  // namespace

double Metric::loss(double value) const {
  if (best == Best::highest) return -value;
  if (best == Best::lowest) return value;
  return std::abs(best == Best::nominal ? value - nominal_level : value);
}

std::span<const Metric> metrics() {
  using Kind = Metric::Kind;
  using Best = Metric::Best;
  static const Metric all[] = {
      {"c", "C", "mean number of true zeros estimated as zero", Kind::count, Best::highest},
      {"ic", "IC", "mean number of true non-zeros estimated as zero", Kind::count, Best::lowest},
      {"cf", "CF", "share of replicates with exactly the true support", Kind::share, Best::highest},
      {"amse", "AMSE", "mean squared error of the coefficients", Kind::error, Best::lowest},
      {"amspe", "AMSPE", "mean of the squared prediction error", Kind::error, Best::lowest},
      {"mmspe", "MMSPE", "median of the squared prediction error", Kind::error, Best::lowest},
      {"relative_efficiency", "RE", "SGEE's AMSE over the method's", Kind::ratio, Best::highest},
      {"bias", "Bias", "mean error of the estimate", Kind::deviation, Best::zero, true},
      {"sd", "SD", "standard deviation of the estimate", Kind::deviation, Best::lowest, true},
      {"ci", "CI", "share of estimates within 1.96 SD of the truth", Kind::share, Best::nominal,
       true},
      {"coverage", "Coverage", "share of fitted 95% intervals that hold the truth", Kind::share,
       Best::nominal, true},
      {"failed", "Failed", "share of replicates with no converged fit", Kind::share, Best::lowest}};
  return all;
}

std::vector<std::string> metric_names() {
  std::vector<std::string> names;
  for (const Metric& metric : metrics()) names.push_back(metric.name);
  return names;
}

const Metric& find_metric(std::string_view name) {
  for (const Metric& metric : metrics()) {
    if (metric.name == name) return metric;
  }
  return metrics()[choose(name, metric_names())];
}

std::vector<Summary> summarise(const CellOutline& cell,
                               const std::vector<EstimatorOutline>& estimators,
                               const RecordSource& records) {
  std::vector<std::optional<std::size_t>> references;
  references.reserve(estimators.size());
  for (std::size_t i = 0; i < estimators.size(); ++i) {
    references.push_back(efficiency_reference(estimators, i));
  }
  std::vector<Summary> summaries;
  for (std::size_t i = 0; i < estimators.size(); ++i) {
    if (references[i].value_or(i) != i) continue;  // It comes with its SGEE.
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
