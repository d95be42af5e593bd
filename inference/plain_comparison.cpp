#include "inference/plain_comparison.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "estimators/fitter.hpp"
#include "estimators/options.hpp"
#include "estimators/registry.hpp"
#include "inference/contrast.hpp"
#include "inference/data_fit.hpp"
#include "inference/subpanel.hpp"
#include "numerics/sharing.hpp"

namespace geesim {
namespace {

/// Of each of the two tests, over all terms. Together they must stay well under 5%.
constexpr double alarm_size = 0.01;

struct PlainFit {
  Fit fit;  ///< Its terms are the whole panel's.
  FitDetails details{.wants_influence = true, .wants_rows = false};
  EstimatorOptions options;
};

PlainFit fit_plain(const Panel& panel, const Positions& terms, const EstimatorOptions& like,
                   Covariance covariance) {
  EstimatorOptions options = like;
  options.method = "gee";
  options.tuning = Tuning::automatic;
  options.covariance = covariance;
  options.keep.clear();
  const bool is_whole = terms.size() == panel.terms.size();
  const Panel part = is_whole ? Panel{} : subpanel(panel, positions_below(panel.subjects()), terms);
  PlainFit plain{.options = options};
  Fitter fitter;
  fitter.load(is_whole ? panel : part);
  plain.fit = fitter.fit(*make_estimator(options), &plain.details);
  for (Coefficient& c : plain.fit.coefficients) c.term = terms[c.term];
  return plain;
}

/// Both fits see the same subjects, so a difference has the variance Σ (δ_robust − δ_plain)².
Coefficient difference_of(const DataFit& robust, const PlainFit& plain, std::size_t k) {
  double variance = 0;
  for (std::size_t i = 0; i < plain.details.influence.size(); ++i) {
    variance += std::pow(robust.details.influence[i][k] - plain.details.influence[i][k], 2);
  }
  const Coefficient& ours = robust.fit.coefficients[k];
  const Coefficient& theirs = plain.fit.coefficients[k];
  const auto subjects = static_cast<double>(plain.details.influence.size());
  return {ours.term, ours.estimate - theirs.estimate, std::sqrt(variance),
          std::min({ours.df, theirs.df, subjects - 1})};
}

/// A difference counts if it is significant and half a standard error wide. Residuals that clean
/// data would not give rule out a false alarm, so with them significance at 5% is enough. So is a
/// plain estimate outside the robust interval, or with twice the variance: a few outliers widen the
/// test as fast as they move plain GEE.
void compare_estimates(const Panel& panel, const DataFit& robust, const PlainFit& plain,
                       PlainComparison& comparison) {
  const auto count = static_cast<double>(plain.fit.coefficients.size());
  const ResidualShape shape = shape_of_residuals(panel, robust);
  comparison.p_value = 1;
  for (std::size_t k = 0; k < plain.fit.coefficients.size(); ++k) {
    const std::size_t term = plain.fit.coefficients[k].term;
    PlainEstimate both{term, estimate_of(plain.fit.coefficients[k]),
                       estimate_of(difference_of(robust, plain, k))};
    const TermEstimate ours = estimate_of(robust.fit.coefficients[k]);
    const double gap = std::abs(both.difference.estimate);
    const double p_value = count * both.difference.p_value;
    const bool is_swayed =
        p_value < usual_size || gap > ours.upper - ours.estimate || both.plain.se > 1.414 * ours.se;
    both.disagrees = (p_value < alarm_size && gap > ours.se / 2) || (shape.is_clear && is_swayed);
    comparison.disagrees = comparison.disagrees || both.disagrees;
    comparison.p_value = std::min(comparison.p_value, p_value);
    comparison.estimates.push_back(both);
  }
  if (comparison.disagrees || shape.moves_centre) comparison.cause = shape;
}

bool is_in_model(const TermEstimate& term) { return term.selected || term.is_control; }

/// A column that stands alone, or a group, of which nothing is in the model.
struct DroppedTerm {
  Positions columns;
  double promise = 0;  ///< The largest |z| of a column's correlation with the residuals.
};

std::vector<DroppedTerm> dropped_terms(const Panel& panel, const DataFit& result) {
  std::vector<DroppedTerm> dropped;
  for (std::size_t first = 0, end = 0; first < panel.terms.size(); first = end) {
    const std::string& group = panel.terms[first].group;
    Positions columns;
    do {
      if (!is_in_model(result.terms[end])) columns.push_back(end);
    } while (++end < panel.terms.size() && !group.empty() && panel.terms[end].group == group);
    if (columns.size() == end - first) dropped.push_back({columns});
  }
  return dropped;
}

double correlation_z(std::span<const double> x, std::span<const double> centred_residual) {
  double sum = 0;
  double squares = 0;
  double products = 0;
  double residual_squares = 0;
  for (std::size_t row = 0; row < x.size(); ++row) {
    const double shifted = x[row] - x[0];
    sum += shifted;
    squares += shifted * shifted;
    products += shifted * centred_residual[row];
    residual_squares += centred_residual[row] * centred_residual[row];
  }
  const auto rows = static_cast<double>(x.size());
  return std::abs(products) / std::sqrt((squares - sum * sum / rows) * residual_squares / rows);
}

/// Each term costs a fit, so one that the residuals do not point to at all gets none. Where the
/// rest would take over a second or so, only the few that stand out are tried.
void shortlist(const Panel& panel, const PlainFit& plain, std::vector<DroppedTerm>& dropped) {
  constexpr double affordable_work = 1e8;
  constexpr std::size_t most_tried = 5;
  const double size = static_cast<double>(plain.fit.coefficients.size()) + 10;
  const bool is_affordable =
      static_cast<double>(panel.rows() * dropped.size()) * size * size < affordable_work;
  const double least_promise = is_affordable ? 1 : 3.5;
  std::vector<double> residual(panel.rows());
  predict(panel, plain.fit, residual);
  for (std::size_t row = 0; row < residual.size(); ++row) {
    residual[row] = panel.response[row] - residual[row];
  }
  const double mean =
      std::accumulate(residual.begin(), residual.end(), 0.0) / static_cast<double>(panel.rows());
  for (double& value : residual) value -= mean;
  share_out(dropped.size(), panel.rows(), [&](std::size_t k) {
    DroppedTerm& term = dropped[k];
    for (const std::size_t column : term.columns) {
      term.promise = std::max(term.promise, correlation_z(panel.column(column), residual));
    }
  });
  std::erase_if(dropped, [&](const DroppedTerm& term) { return term.promise < least_promise; });
  if (is_affordable) return;
  std::stable_sort(dropped.begin(), dropped.end(),
                   [](const auto& a, const auto& b) { return a.promise > b.promise; });
  dropped.resize(std::min(dropped.size(), most_tried));
}

/// Adds the term to the chosen model, with any main effects that it needs.
JointTest test_when_added(const Panel& panel, const DataFit& result, const Positions& columns) {
  const Term& added = panel.terms[columns[0]];
  Positions terms;
  JointHypothesis tested{added.group.empty() ? added.name : added.group};
  for (std::size_t j = 0; j < panel.terms.size(); ++j) {
    const std::vector<std::string>& own = panel.terms[j].variables;
    const bool is_added = j >= columns.front() && j <= columns.back();
    const bool is_margin =
        !own.empty() &&
        std::includes(added.variables.begin(), added.variables.end(), own.begin(), own.end());
    if (is_added) tested.rows.push_back({.weights = {{j}}});
    if (is_added || is_margin || is_in_model(result.terms[j])) terms.push_back(j);
  }
  const PlainFit plain = fit_plain(panel, terms, result.options, Covariance::corrected);
  if (plain.fit.status != FitStatus::converged) return {};
  return test_jointly(tested, plain.fit, panel, plain.options);
}

}  // namespace

std::optional<PlainComparison> compare_with_plain(const Panel& panel, const DataFit& result) {
  if (!result.converged() || result.is_for_prediction()) return std::nullopt;
  const bool is_robust = !std::isnan(result.fit.constant) && !result.details.influence.empty();
  std::vector<DroppedTerm> dropped = dropped_terms(panel, result);
  if (!is_robust && dropped.empty()) return std::nullopt;

  PlainComparison comparison;
  Positions chosen;
  for (const Coefficient& c : result.fit.coefficients) chosen.push_back(c.term);
  PlainFit plain;
  if (!chosen.empty()) {
    plain = fit_plain(panel, chosen, result.options, covariance_of(result.options));
    if (plain.fit.status != FitStatus::converged) return std::nullopt;
    if (is_robust) compare_estimates(panel, result, plain, comparison);
  }
  const double size = alarm_size / static_cast<double>(std::max<std::size_t>(dropped.size(), 1));
  shortlist(panel, plain, dropped);
  for (const DroppedTerm& term : dropped) {
    JointTest test = test_when_added(panel, result, term.columns);
    if (test.p_value < size) comparison.overlooked.push_back(std::move(test));
  }
  return comparison;
}

}  // namespace geesim
