#include "metrics/metrics.hpp"

#include <cmath>

#include "metrics/spread.hpp"
#include "support/text.hpp"

namespace geesim {

double covers(const Coefficient& fitted, double truth) {
  if (fitted.estimate == 0) return 0;
  if (std::isnan(fitted.se)) return not_available;
  return std::abs(fitted.estimate - truth) <= nominal_z * fitted.se ? 1 : 0;
}

double Metric::loss(double value) const {
  if (best == Best::highest) return -value;
  if (best == Best::lowest) return value;
  return std::abs(best == Best::nominal ? value - nominal_level : value);
}

std::span<const Metric> metrics() {
  using Kind = Metric::Kind;
  using Best = Metric::Best;
  using O = const Outcome&;
  static const Metric all[] = {
      {"c", "C", "mean number of true zeros estimated as zero", Kind::count, Best::highest,
       MeanOverFits{[](O o) { return o.converged ? o.right_zeros : not_available; }}},
      {"ic", "IC", "mean number of true non-zeros estimated as zero", Kind::count, Best::lowest,
       MeanOverFits{[](O o) { return o.converged ? o.wrong_zeros : not_available; }}},
      {"cf", "CF", "share of replicates with exactly the true support", Kind::share, Best::highest,
       MeanOverFits{.score = [](O o) { return o.true_support ? 1.0 : 0.0; },
                    .counts_failures = true}},
      {"amse", "AMSE", "mean squared error of the coefficients", Kind::error, Best::lowest,
       MeanOverFits{[](O o) { return o.squared_error; }}},
      {"amspe", "AMSPE", "mean of the squared prediction error", Kind::error, Best::lowest,
       MeanOverFits{[](O o) { return o.mspe; }}},
      {"mmspe", "MMSPE", "median of the squared prediction error", Kind::error, Best::lowest,
       MedianOverFits{[](O o) { return o.mspe; }}},
      {"relative_efficiency", "RE", "SGEE's AMSE over the method's", Kind::ratio, Best::highest,
       RatioToReference{[](O o) { return o.squared_error; }}},
      {"bias", "Bias", "mean error of the estimate", Kind::deviation, Best::zero,
       MeanPerTerm{[](const Coefficient& c, double truth) { return c.estimate - truth; }}},
      {"sd", "SD", "standard deviation of the estimate", Kind::deviation, Best::lowest,
       SpreadPerTerm{&Spread::sd, &Spread::sd_influence}},
      {"ci", "CI", "share of estimates within 1.96 SD of the truth", Kind::share, Best::nominal,
       SpreadPerTerm{&Spread::ci, &Spread::ci_influence}},
      {"coverage", "Coverage", "share of fitted 95% intervals that hold the truth", Kind::share,
       Best::nominal, MeanPerTerm{covers}},
      {"failed", "Failed", "share of replicates with no converged fit", Kind::share, Best::lowest,
       MeanOverFits{.score = [](O o) { return o.converged ? 0.0 : 1.0; },
                    .counts_failures = true}}};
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

}  // namespace geesim
