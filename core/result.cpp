#include "core/result.hpp"

#include <algorithm>
#include <cmath>

#include "core/fitted.hpp"
#include "core/settings.hpp"
#include "estimators/options.hpp"
#include "estimators/registry.hpp"
#include "families/family.hpp"
#include "inference/fit_notes.hpp"

namespace geesim::core {
namespace {

/// (y − μ) / √(v(μ) / (prior weight × total)).
std::vector<double> pearson_residuals(const Panel& panel, const std::vector<double>& mean) {
  std::vector<double> values(panel.rows());
  kind_of(panel.family).variance(mean, values);
  for (std::size_t row = 0; row < values.size(); ++row) {
    double variance = values[row];
    if (!panel.weight.empty()) variance /= panel.weight[row];
    if (!panel.trials.empty()) variance /= panel.trials[row];
    values[row] = (panel.response[row] - mean[row]) / std::sqrt(variance);
  }
  return values;
}

Rows rows_of(const Panel& panel, const DataFit& fitted, const RowPlaces& places) {
  const auto placed = [&](const std::vector<double>& values) {
    std::vector<double> all(places.count, not_available);
    for (std::size_t row = 0; row < values.size(); ++row)
      all[places.of_panel_row[row]] = values[row];
    return all;
  };
  std::vector<double> weights(panel.rows());
  for (std::size_t row = 0; row < weights.size(); ++row) weights[row] = fitted.weight(row);
  return {.response = placed(panel.response),
          .fitted = placed(fitted.fitted),
          .pearson = placed(pearson_residuals(panel, fitted.fitted)),
          .standardised = placed(fitted.details.residual),
          .weight = placed(weights)};
}

std::map<std::string, OptionValue> facts_of(const Panel& panel, const DataFit& fitted) {
  const EstimatorOptions& options = fitted.options;
  std::map<std::string, OptionValue> facts{
      {"label", find_method(options.method).label},
      {"family", std::string(kind_of(panel.family).name)},
      {"link", std::string(link_of(panel).name)},
      {"selector", fitted.selector()},
      {"correlation", name_of(fitted.correlation())},
      {"ratio", std::string(ratio_name(panel))},
      {"inference", fitted.fit.debiased.empty() ? "selected" : "debiased"},
      {"scale", fitted.details.scale},
      {"alpha", fitted.details.alpha},
      {"lambda", fitted.fit.lambda},
      {"constant", fitted.fit.constant},
      {"qic", fitted.details.qic},
      {"cic", fitted.details.cic}};
  for (const OptionSpec& option : estimator_options()) {
    for (const char* name : {"method", "tuning", "covariance"}) {
      if (option.name == name) facts[name] = option.get(options);
    }
  }
  return facts;
}

void set_terms(const Fit& fit, Result& result) {
  const std::size_t terms = result.terms.size();
  result.table.assign(terms, {.estimate = 0});
  result.selected.resize(terms);
  result.estimated.resize(terms);
  result.coefficients.resize(terms);
  for (const Coefficient& c : fit.coefficients) {
    result.selected[c.term] = c.selected;
    result.coefficients[c.term] = c.estimate;
  }
  for (const Coefficient& c : fit.for_inference()) {
    result.estimated[c.term] = true;
    result.table[c.term] = as_estimate(estimate_of(c));
  }
}

/// The warnings are the notes of `geesim fit` that a check of the fit has raised: the comparison
/// with plain GEE, and that of the weights with the residuals.
void set_notes(const Dataset& data, DataFit& fitted, Result& result) {
  const std::vector<std::string> all = fit_notes(data, fitted);
  fitted.plain.reset();
  fitted.doubts_weights = false;
  const std::vector<std::string> unchecked = fit_notes(data, fitted);
  for (const std::string& note : all) {
    const bool is_doubt = std::find(unchecked.begin(), unchecked.end(), note) == unchecked.end();
    (is_doubt ? result.warnings : result.notes).push_back(in_words_of_settings(note));
  }
  result.caution = in_words_of_settings(selection_caution(data, fitted));
}

}  // namespace

Estimate as_estimate(const TermEstimate& term) {
  return {term.estimate, term.se, term.df, term.lower, term.upper, term.statistic, term.p_value};
}

Test as_test(const JointTest& test) {
  return {test.group, test.df, test.statistic, test.denominator_df, test.p_value};
}

Result as_result(Dataset data, DataFit fitted, const RowPlaces& places) {
  Result result{.status = fitted.fit.status,
                .failure = fitted.converged() ? "" : in_words_of_settings(failure_of(fitted.fit)),
                .terms = data.panel.terms,
                .subjects = data.panel.subjects(),
                .observations = data.panel.rows(),
                .iterations = fitted.fit.iterations,
                .facts = facts_of(data.panel, fitted),
                .extras = fitted.fit.extras,
                .safeguards = fitted.fit.safeguards};
  set_notes(data, fitted, result);
  if (!has_estimates(fitted.fit)) return result;

  set_terms(fitted.fit, result);
  for (const JointTest& test : fitted.tests) result.tests.push_back(as_test(test));
  result.rows = rows_of(data.panel, fitted, places);
  result.model = Model(std::make_shared<const Fitted>(
      Fitted{std::move(data.panel), std::move(fitted.fit), std::move(fitted.options)}));
  return result;
}

}  // namespace geesim::core
