#include "estimators/sampling/sampling.hpp"

#include <algorithm>
#include <cmath>

#include "estimators/recipe.hpp"
#include "estimators/sampling/dropout.hpp"
#include "geesim/error.hpp"

namespace geesim {
namespace {

/// A row that stands for more than this many is worth a note.
constexpr double extreme_weight = 20;

void add_dropout(const Panel& panel, const RowOrder& order, const std::string& formula,
                 Sampling& sampling) {
  const DropoutFit dropout = fit_dropout(panel, formula);
  for (std::size_t row = 0; row < order.rows(); ++row)
    sampling.weight[row] *= dropout.weight[order.panel_row[row]];
  if (dropout.scores.size() > 0)
    sampling.model_scores = dropout.scores(order.panel_subject, Eigen::all);
  if (dropout.leavers == 0)
    sampling.notes.emplace_back("no subject leaves early, so the dropout model has no effect");
  if (const double largest = *std::ranges::max_element(dropout.weight); largest > extreme_weight) {
    sampling.notes.push_back(
        fmt::format("the dropout weights are extreme: one row stands for {:.0f}, so the estimates "
                    "are unsteady, and their intervals may be too short",
                    largest));
  }
  if (dropout.certain > 0) {
    sampling.notes.push_back(
        fmt::format("the dropout model gives {} of those who left no chance of staying, so nobody "
                    "stands for them, and the weights cannot remove their bias",
                    dropout.certain));
  }
}

void normalise(Buffer& weight) {
  const double largest = *std::ranges::max_element(weight);
  for (double& w : weight) w /= largest;
  const double factor = sum(weight) / sum_of_squares(weight);
  for (double& w : weight) w *= factor;
}

void measure_subjects(const RowOrder& order, Sampling& sampling) {
  sampling.subject_weight.resize(order.subjects());
  for (const Block& block : order.blocks) {
    for (std::size_t s = 0; s < block.subjects; ++s) {
      double total = 0;
      double squares = 0;
      for (std::size_t visit = 0; visit < block.visits; ++visit) {
        const double w = sampling.weight[block.row(visit) + s];
        total += w;
        squares += w * w;
        sampling.varies_within |= w != sampling.weight[block.row(0) + s];
      }
      sampling.subject_weight[block.first_subject + s] = total > 0 ? squares / total : 0;
    }
  }
}

}  // namespace

void Sampling::allow_for_estimation(ColumnBuffer& subject_scores) const {
  if (model_scores.size() == 0) return;
  Vector slopes;
  for (std::size_t j = 0; j < subject_scores.count(); ++j) {
    project(columns_of(model_scores), subject_scores[j], slopes);
    slopes = -slopes;
    combine(subject_scores[j], columns_of(model_scores), slopes, subject_scores[j]);
  }
}

std::shared_ptr<const Sampling> sampling_of(const Problem& problem,
                                            const EstimatorOptions& options) {
  const Panel& panel = problem.panel;
  if (panel.sampling_weight.empty() && options.dropout_model.empty()) return nullptr;
  if (options.covariance == Covariance::model) {
    throw InputError(
        "the covariance 'model' does not hold under sampling or dropout weights; choose a "
        "sandwich");
  }
  const RowOrder& order = problem.workspace.data().order;
  const auto sampling = std::make_shared<Sampling>();
  sampling->weight.assign(order.rows(), 1);
  for (std::size_t row = 0; row < panel.sampling_weight.size(); ++row)
    sampling->weight[row] = panel.sampling_weight[order.panel_row[row]];
  if (!options.dropout_model.empty()) add_dropout(panel, order, options.dropout_model, *sampling);
  normalise(sampling->weight);
  measure_subjects(order, *sampling);
  if (sampling->varies_within && !panel.period.empty() &&
      options.correlation != Correlation::independence) {
    sampling->notes.emplace_back(
        "the members of a cluster differ in their sampling weights, so the fit depends on their "
        "order, and is unbiased only under the independence correlation");
  }
  return sampling;
}

void weigh_start(Fitting& fitting) {
  for (const std::string& note : fitting.specification.sampling->notes) fitting.note("{}", note);
  const Start& start = *fitting.start;
  if (start.terms.size() >= fitting.data.rows()) return;
  Specification independent = fitting.specification;
  independent.correlation = Correlation::independence;
  independent.weight = fitting.leverage_weight;
  fitting.solver.equation.bind(fitting.data, independent);
  fitting.solver.begin(unit_free_tolerance, nullptr);
  const Solution weighted = fitting.solver.solve(fitting.from_start(start.terms));
  if (!weighted.converged()) return;
  if (fitting.start != &fitting.own_start) fitting.own_start = start;
  weighted.put_into(fitting.own_start.beta);
  fitting.start = &fitting.own_start;
}

}  // namespace geesim
