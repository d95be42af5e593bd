#include "analysis/mimic/resemblance.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "estimators/fitter.hpp"
#include "estimators/registry.hpp"
#include "scenarios/design/design.hpp"
#include "support/parallel.hpp"

namespace geesim {
namespace {

/// Keeps only the columns that a fit has.
void narrow_to(const Fit& fit, const Panel& whole, Panel& panel) {
  panel = whole;
  panel.terms.clear();
  panel.design.clear();
  for (const Coefficient& coefficient : fit.coefficients) {
    const std::span<const double> column = whole.column(coefficient.term);
    panel.terms.push_back(whole.terms[coefficient.term]);
    panel.design.insert(panel.design.end(), column.begin(), column.end());
  }
}

/// For each replicate, its estimates of the terms that the fit has, or nothing if it failed.
std::vector<std::optional<std::vector<double>>> simulate(const Study& study, const DataFit& result,
                                                         bool selects, std::size_t replicates) {
  constexpr std::size_t shares = 16;
  const Cell& cell = study.cells.front();
  const std::vector<Coefficient>& fitted = result.fit.coefficients;
  const EstimatorOptions options = selects ? result.options : without_selection(result.options);
  std::vector<std::optional<std::vector<double>>> estimates(replicates);
  in_parallel(shares, 0, [&](std::size_t share) {
    const std::unique_ptr<Estimator> estimator = make_estimator(options);
    Sample sample;
    Panel narrow;
    Fitter fitter;
    for (std::size_t r = share; r < replicates; r += shares) {
      generate(cell, study.seed, r + 1, sample);
      if (!options.dropout_model.empty()) cell.design->fill_frame(sample);
      if (!selects) narrow_to(result.fit, sample.panel, narrow);
      fitter.load(selects ? sample.panel : narrow, {}, sample.estimator_seed);
      const Fit fit = fitter.fit(*estimator);
      if (fit.status != FitStatus::converged) continue;
      std::vector<double> all(sample.panel.terms.size());
      for (const Coefficient& c : fit.coefficients)
        all[selects ? c.term : fitted[c.term].term] = c.estimate;
      std::vector<double>& own = estimates[r].emplace();
      for (const Coefficient& c : fitted) own.push_back(all[c.term]);
    }
  });
  return estimates;
}

}  // namespace

// A bias of half a standard error, or failures in 15% of the fits, count as an SD that is off by
// 15%.
double Resemblance::distance() const {
  double largest = static_cast<double>(failures) / static_cast<double>(replicates);
  for (const OfTerm& term : terms) {
    largest = std::max({largest, std::abs(term.excess()), 0.3 * std::abs(term.bias)});
  }
  return largest;
}

// An SD from R replicates has a relative error of about 1 / √(2R): from 2.2% to 5%.
std::size_t short_run_for(const Panel& panel) {
  constexpr std::size_t work = 30'000'000;
  const std::size_t hundreds = work / (panel.rows() * (panel.terms.size() + 10)) / 100;
  return 100 * std::clamp<std::size_t>(hundreds, 2, 10);
}

EstimatorOptions without_selection(EstimatorOptions options) {
  if (options.method != "gee") options.lambda = 0;
  options.keep.clear();
  options.fdr.reset();
  options.inference = Inference::selected;
  return options;
}

Resemblance resemblance_of(const Study& study, const Dataset& data, const DataFit& result,
                           bool selects, std::size_t replicates) {
  Resemblance found{.replicates = replicates};
  if (result.fit.coefficients.empty()) return found;
  const auto estimates = simulate(study, result, selects, found.replicates);
  found.failures =
      std::ranges::count(estimates, false, &std::optional<std::vector<double>>::has_value);
  const auto count = static_cast<double>(found.replicates - found.failures);
  for (std::size_t k = 0; count > 1 && k < result.fit.coefficients.size(); ++k) {
    const Coefficient& fitted = result.fit.coefficients[k];
    if (!(fitted.se > 0)) continue;
    double sum = 0;
    double squares = 0;
    for (const std::optional<std::vector<double>>& replicate : estimates) {
      const double error = replicate ? (*replicate)[k] - fitted.estimate : 0;
      sum += error;
      squares += error * error;
    }
    found.terms.push_back({fitted.term, data.panel.terms[fitted.term].name, fitted.se,
                           std::sqrt(std::max(squares - sum * sum / count, 0.0) / (count - 1)),
                           sum / count / fitted.se});
  }
  return found;
}

}  // namespace geesim
