#include "inference/data_fit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "estimators/data/aliases.hpp"
#include "estimators/fitter.hpp"
#include "estimators/options.hpp"
#include "estimators/registry.hpp"
#include "estimators/sampling/dropout.hpp"
#include "geesim/error.hpp"
#include "inference/contrast.hpp"
#include "inference/weight_checks.hpp"
#include "support/duration.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

std::string describe(const Alias& alias, const Panel& panel) {
  const std::string name = "'" + panel.terms[alias.term].name + "'";
  if (alias.of.empty()) return name + " is always 0";
  if (alias.of.size() == 1 && panel.terms[alias.of[0]].intercept) return name + " is constant";
  std::vector<std::string> others;
  for (const std::size_t term : alias.of) others.push_back("'" + panel.terms[term].name + "'");
  return name + (others.size() == 1 ? " is a multiple of " : " is a combination of ") +
         first_few(others, 8);
}

bool may_drop_terms(const Panel& panel, const EstimatorOptions& options) {
  const std::size_t exempt =
      options.keep.size() +
      std::count_if(panel.terms.begin(), panel.terms.end(), [&](const Term& term) {
        return term.intercept &&
               std::count(options.keep.begin(), options.keep.end(), term.name) == 0;
      });
  const bool selects =
      is_built_in(options.method) ? !selector_name(options).empty() : options.lambda != 0.0;
  return selects && exempt < panel.terms.size();
}

/// `fit` is given the estimator and the details, and has freed its workspace when it returns.
template <typename Fitting>
DataFit fit_by(const Dataset& data, EstimatorOptions options, Fitting fit) {
  const Panel& panel = data.panel;
  options.keep = terms_named(data, options.keep);
  DataFit result{.options = std::move(options), .details = {.wants_influence = true}};
  const std::unique_ptr<Estimator> estimator = make_estimator(result.options);

  const Stopwatch stopwatch;
  result.fit = fit(*estimator, &result.details);
  result.seconds = stopwatch.seconds();
  if (!result.converged() && data.doubts_offset) {
    result.fit.message = "the fit failed, most likely because the offset lacks its logarithm";
  }

  result.terms.resize(panel.terms.size());
  for (const Coefficient& c : result.fit.for_inference()) {
    result.terms[c.term] = estimate_of(c);
    result.terms[c.term].selected = false;
  }
  for (const Coefficient& c : result.fit.coefficients) {
    result.terms[c.term].selected = c.selected;
    result.terms[c.term].is_control = !c.selected;
  }
  for (const JointHypothesis& hypothesis : usual_hypotheses(panel.terms, &data.model)) {
    JointTest test = test_jointly(hypothesis, result.fit, panel, result.options);
    if (test.df > 0) result.tests.push_back(std::move(test));
  }
  result.follows_selection = may_drop_terms(panel, result.options);
  result.fitted.resize(panel.rows());
  predict(panel, result.fit, result.fitted);
  result.doubts_weights = result.converged() && contradicts_weights(panel, result.fitted);
  return result;
}

}  // namespace

bool DataFit::is_for_prediction() const {
  return follows_selection && !options.lambda && name_of(options.tuning) == "predict";
}

std::string DataFit::selector() const { return follows_selection ? selector_name(options) : ""; }

bool DataFit::protects_kept_terms() const {
  return is_built_in(options.method) && options.method != "pgee" && !options.lambda &&
         options.tuning == Tuning::automatic;
}

Correlation DataFit::correlation() const {
  const auto chosen = fit.extras.find("chosen");
  for (const CorrelationKind* kind : correlation_kinds()) {
    if (chosen != fit.extras.end() && chosen->second == OptionValue(std::string(kind->name)))
      return kind->id;
  }
  return options.correlation;
}

double DataFit::weight(std::size_t row) const {
  const auto at = [row](const std::vector<double>& weights) {
    return weights.empty() ? 1.0 : weights[row];
  };
  return at(details.residual_weight) * at(details.leverage_weight);
}

DataOptions for_estimator(DataOptions data, const EstimatorOptions& estimator) {
  data.keep.insert(data.keep.end(), estimator.keep.begin(), estimator.keep.end());
  if (estimator.link) data.link = estimator.link;
  if (!estimator.dropout_model.empty()) data.dropout_models.push_back(estimator.dropout_model);
  if (estimator.correlation == Correlation::nested && data.period.empty()) data.period = data.time;
  return data;
}

void refuse_aliases(const Dataset& data) {
  const std::vector<Alias> aliases = find_aliases(data.panel);
  if (aliases.empty()) return;
  constexpr std::size_t most_shown = 20;
  std::string message = data.origin + ": these terms are aliased, so leave their columns out:";
  for (std::size_t i = 0; i < std::min(aliases.size(), most_shown); ++i) {
    message += "\n  " + describe(aliases[i], data.panel);
  }
  if (aliases.size() > most_shown) {
    message += fmt::format("\n  and {} more", aliases.size() - most_shown);
  }
  throw InputError(message);
}

void refuse_size(const Dataset& data, const EstimatorOptions& options) {
  const Panel& panel = data.panel;
  if (options.correlation == Correlation::nested && panel.period.empty()) {
    throw InputError(
        fmt::format("a nested correlation needs each row's period: name its column in {}period",
                    data.option_prefix));
  }
  if (!panel.period.empty() && options.correlation != Correlation::nested &&
      kind_of(options.correlation).uses_times) {
    throw InputError(
        fmt::format("the correlation '{}' needs one row at each time, and {}period allows many; "
                    "choose nested, exchangeable or independence",
                    name_of(options.correlation), data.option_prefix));
  }
  DataSize size{static_cast<double>(panel.rows()), panel.terms.size(), 0, panel.family};
  for (std::size_t i = 0; i < panel.subjects(); ++i) {
    size.visits = std::max(size.visits, panel.first_row[i + 1] - panel.first_row[i]);
  }
  if (const auto obstacle = obstacle_to(options, size)) {
    throw InputError(data.origin + " cannot be fitted: " + *obstacle);
  }
  if (options.dropout_model.empty() || why_ignored(options, "dropout_model")) return;
  fit_dropout(panel,
              options.dropout_model);  // Within the fit, its refusal would count as a failure.
}

DataFit fit_dataset(const Dataset& data, EstimatorOptions options) {
  return fit_by(data, std::move(options), [&](Estimator& estimator, FitDetails* details) {
    Fitter fitter;
    fitter.load(data.panel);
    return fitter.fit(estimator, details);
  });
}

DataFit fit_dataset_in_place(Dataset& data, EstimatorOptions options) {
  constexpr std::size_t large_design = 1U << 23U;
  if (data.panel.design.size() < large_design || !is_built_in(options.method) ||
      options.link != data.panel.link) {
    return fit_dataset(data, std::move(options));
  }
  return fit_by(data, std::move(options), [&](Estimator& estimator, FitDetails* details) {
    return Fitter().fit_in_place(data.panel, estimator, details);
  });
}

std::vector<std::size_t> most_downweighted(const DataFit& result, std::size_t count) {
  // A redescending score gives many rows the weight 0; the largest residuals then come first.
  std::vector<std::tuple<double, double, std::size_t>> ranked;
  for (std::size_t row = 0; row < result.details.residual.size(); ++row) {
    const double weight = result.weight(row);
    if (weight < 1) ranked.emplace_back(weight, -std::abs(result.details.residual[row]), row);
  }
  std::vector<std::size_t> rows(std::min(count, ranked.size()));
  std::partial_sort(ranked.begin(), ranked.begin() + std::ssize(rows), ranked.end());
  for (std::size_t i = 0; i < rows.size(); ++i) rows[i] = std::get<2>(ranked[i]);
  return rows;
}

std::size_t subject_of(const Panel& panel, std::size_t row) {
  const auto next = std::upper_bound(panel.first_row.begin(), panel.first_row.end(), row);
  return next - panel.first_row.begin() - 1;
}

}  // namespace geesim
