#include "metrics/metrics.hpp"

#include <algorithm>
#include <cmath>

#include "metrics/spread.hpp"
#include "metrics/standard_errors.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

double true_positive_rate(const Outcome& outcome) {
  const double effects = outcome.right_selections + outcome.wrong_zeros;
  return effects > 0 ? outcome.right_selections / effects : not_available;
}

/// A fit that selects nothing makes no false discovery, as in Benjamini and Hochberg (1995).
double false_discoveries(const Outcome& outcome) {
  return outcome.wrong_selections / std::max<double>(outcome.selections(), 1);
}

}  // namespace

bool Metric::per_term() const {
  if (const auto* request = as<OnRequest>()) return request->per_term;
  if (const auto* own = as<OwnMetric>()) return own->per_term;
  return !as<MeanOverFits>() && !as<MedianOverFits>() && !as<RatioToReference>();
}

bool Metric::applies_to(const Estimand& estimand) const {
  if (!estimand.is_joint()) return true;
  if (const auto* own = as<OwnMetric>()) return own->of_joint_tests;
  return as<MeanPerTerm>() != nullptr && as<MeanPerTerm>()->of_joint_tests;
}

bool Metric::needs_reference() const {
  if (const auto* request = as<OnRequest>()) return request->needs_reference;
  return as<RatioToReference>() != nullptr;
}

double Metric::loss(double value) const {
  if (best == Best::none) return not_available;
  if (best == Best::highest) return -value;
  if (best == Best::lowest) return value;
  return std::abs(best == Best::nominal ? value - nominal_level : value);
}

std::span<const Metric> metrics() {
  using Kind = Metric::Kind;
  using Best = Metric::Best;
  using O = const Outcome&;
  using T = const TermFit&;
  using Errors = StandardErrors;
  static const Metric all[] = {
      {"c", "C", "mean number of true zeros estimated as zero", Kind::count, Best::highest,
       MeanOverFits{[](O o) -> double { return o.right_zeros; }}},
      {"ic", "IC", "mean number of true non-zeros estimated as zero", Kind::count, Best::lowest,
       MeanOverFits{[](O o) -> double { return o.wrong_zeros; }}},
      {"cf", "CF", "share of replicates with exactly the true support", Kind::share, Best::highest,
       MeanOverFits{.score = [](O o) -> double { return o.true_support(); },
                    .counts_failures = true}},
      {"amse", "AMSE", "mean squared error of the coefficients", Kind::error, Best::lowest,
       MeanOverFits{[](O o) { return o.squared_error; }}},
      {"amspe", "AMSPE", "mean of the squared prediction error", Kind::error, Best::lowest,
       MeanOverFits{[](O o) { return o.mspe; }}},
      {"mmspe", "MMSPE", "median of the squared prediction error", Kind::error, Best::lowest,
       MedianOverFits{[](O o) { return o.mspe; }}},
      {"relative_efficiency", "RE", "the reference's AMSE over the method's", Kind::ratio,
       Best::highest, RatioToReference{[](O o) { return o.squared_error; }}},
      {"bias", "Bias", "mean error of the estimate", Kind::deviation, Best::zero,
       MeanPerTerm{[](T t) { return t.error(); }}},
      {"sd", "SD", "standard deviation of the estimate", Kind::deviation, Best::lowest,
       PerTermFrom<Spread>{&Spread::sd, &Spread::sd_influence}},
      {"ci", "CI", "share of estimates within 1.96 SD of the truth", Kind::share, Best::nominal,
       PerTermFrom<Spread>{&Spread::ci, &Spread::ci_influence}},
      {"coverage", "Coverage", "share of fitted 95% intervals that hold the truth", Kind::share,
       Best::nominal, MeanPerTerm{[](T t) { return t.holds(t.truth); }}},
      {"failed", "Failed", "share of replicates with no converged fit", Kind::share, Best::lowest,
       MeanOverFits{.score = [](O o) -> double { return !o.converged; }, .counts_failures = true}},

      {"tpr", "TPR", "mean share of the true non-zeros that are selected", Kind::proportion,
       Best::highest, MeanOverFits{true_positive_rate}},
      {"fdr", "FDR", "mean share of true zeros among the selected terms", Kind::proportion,
       Best::lowest, MeanOverFits{false_discoveries}},
      {"model_size", "Size", "mean number of terms selected", Kind::count, Best::none,
       MeanOverFits{[](O o) -> double { return o.selections(); }}},
      {"underfit", "Underfit", "share of fits that miss a true non-zero", Kind::share, Best::lowest,
       MeanOverFits{[](O o) -> double { return o.wrong_zeros > 0; }}},
      {"overfit", "Overfit", "share of fits that select every true non-zero and more", Kind::share,
       Best::lowest,
       MeanOverFits{[](O o) -> double { return o.wrong_zeros == 0 && o.wrong_selections > 0; }}},

      {"mse", "MSE", "mean squared error of the estimate", Kind::error, Best::lowest,
       MeanPerTerm{[](T t) { return t.error() * t.error(); }}},
      {"relative_bias", "Rel. bias", "bias over the true value", Kind::deviation, Best::zero,
       MeanPerTerm{[](T t) { return t.truth != 0 ? t.error() / t.truth : not_available; }}},
      {"model_se", "Model SE", "root mean square of the fitted standard errors", Kind::deviation,
       Best::none, PerTermFrom<Errors>{&Errors::model_se, &Errors::model_se_influence}},
      {"se_error", "SE error", "the model SE over the SD of the same fits, less 1", Kind::deviation,
       Best::zero, PerTermFrom<Errors>{&Errors::se_error, &Errors::se_error_influence}},
      {"be_coverage", "BE coverage", "share of fitted 95% intervals that hold their mean estimate",
       Kind::share, Best::nominal,
       PerTermFrom<Errors>{&Errors::be_coverage, &Errors::be_coverage_influence}},
      {"interval_length", "Length", "mean length of the fitted 95% intervals", Kind::deviation,
       Best::none, MeanPerTerm{[](T t) { return 2 * t.reach; }}},
      {"rejection", "Rejection",
       "share of fits that reject zero at the 5% level: power, or type I error where the truth is "
       "zero",
       Kind::share, Best::highest,
       MeanPerTerm{.score = [](T t) { return t.rejects(); }, .of_joint_tests = true}},
      {"selected", "Selected", "share of fits that select the term", Kind::share, Best::highest,
       MeanPerTerm{[](T t) -> double { return t.selected(); }}},
      {"rmse", "RMSE", "root mean squared error of the estimate", Kind::error, Best::lowest,
       PerTermFrom<Spread>{&Spread::rmse, &Spread::rmse_influence}},
      {"false_positives", "FP", "mean number of true zeros that are selected", Kind::count,
       Best::lowest, MeanOverFits{[](O o) -> double { return o.wrong_selections; }}},
      {"safeguarded", "Safeguarded", "share of fits in which a safeguard acted", Kind::share,
       Best::none,
       MeanOverFits{.score = [](O o) { return o.safeguarded; }, .counts_failures = true}}};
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

std::vector<const Metric*> metrics_of(const CellOutline& cell) {
  std::vector<const Metric*> all;
  for (const Metric& metric : metrics()) all.push_back(&metric);
  for (const auto& metric : cell.own_metrics) all.push_back(metric.get());
  return all;
}

const Metric& find_metric(std::string_view name, const CellOutline& cell) {
  const std::vector<const Metric*> all = metrics_of(cell);
  std::vector<std::string> names;
  for (const Metric* metric : all) {
    if (metric->name == name) return *metric;
    names.push_back(metric->name);
  }
  return *all[choose(name, names)];
}

}  // namespace geesim
