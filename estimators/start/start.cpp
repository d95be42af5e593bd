#include "estimators/start/start.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "estimators/start/stages.hpp"

namespace geesim {
namespace {

std::vector<std::size_t> rows_of(std::span<const FarRow> far) {
  std::vector<std::size_t> rows;
  rows.reserve(far.size());
  for (const FarRow& one : far) rows.push_back(one.row);
  return rows;
}

void exclude(const std::vector<std::size_t>& rows, Buffer& core) {
  std::fill(core.begin(), core.end(), 1.0);
  for (const std::size_t row : rows) core[row] = 0;
}

}  // namespace

/// Random subsamples, the usual first stage, are hopeless with hundreds of terms. Here the rows
/// with far-out covariates wait outside, so Huber's estimate is safe to descend from, and those
/// that agree with the result then return.
void RobustStarter::find(const Data& data, const Leverages& leverages, Solver& solver,
                         Start& start) {
  start = {};
  core_.resize(data.rows());
  const ConstSpan response = working_response(data);
  descent_.begin(data, response, core_);
  const std::span<const FarRow> far = choose_terms(data, leverages.far);
  descend_to_huber(descent_);

  double scale = descent_.mad_scale();
  if (!data.tied_response) {
    keep_better_than_zero(descent_, response);
    const double least_scale = scale_between_subjects(descent_);
    if (data.linear) start.least_scale = least_scale;
    scale = descend_to_s_estimate(descent_, least_scale);
    const auto fixed_scale = [&] { return scale; };
    descent_.minimise(tukey_loss, 0.05, 200, fixed_scale);
    start.set_aside = disagreeing_rows(far, descent_.residuals(), scale);
    exclude(start.set_aside, core_);
    descent_.minimise(tukey_loss, 1e-5, 200, fixed_scale);
  } else if (data.real()) {
    start.notes.emplace_back(
        "over half the responses are equal, so the scale is a mean absolute deviation and the "
        "start is Huber's; both resist outliers less well");
  }
  if (!(scale > 0 && descent_.model().beta.allFinite())) {
    start.status = FitStatus::degenerate;
    return;
  }
  if (data.linear) {
    start.residual = descent_.residuals();
    for (double& residual : start.residual) residual *= 1 / scale;
  }
  const bool screened = descent_.model().terms.size() < data.x.count();
  if (screened && !(data.linear && extend_to_all_terms(descent_, scale, core_))) {
    start.notes.push_back(fmt::format(
        "the {} terms are too many, or too alike, to fit together, so the start screened them",
        data.x.count()));
  }

  Model model = descent_.model();
  if (!data.linear) return refine(data, far, model, solver, start);
  start.beta = start.strength = Vector::Zero(static_cast<Index>(data.x.count()));
  model.put_into(start.beta);
  model.beta = descent_.gram_matrix().diagonal().cwiseProduct((model.beta / scale).cwiseAbs2());
  model.put_into(start.strength);
}

/// Gives the descent all terms or a screened few, and returns the rows that wait outside.
///
/// With under five rows to a term, residuals hold so much of the estimate's own error that they no
/// longer tell outliers from the rest, and an MM estimate of all terms is much less efficient.
std::span<const FarRow> RobustStarter::choose_terms(const Data& data, std::span<const FarRow> far) {
  const bool few = 5 * data.x.count() <= data.rows();
  exclude(rows_of(far), core_);
  if (few && descent_.add(data.all_terms())) return far;
  exclude({}, core_);  // Perhaps the far rows were all that told some terms apart.
  if (few && descent_.add(data.all_terms())) return {};
  exclude(rows_of(far), core_);
  screen_forward(descent_);
  return far;
}

/// Roughly the link of the response, less the offset.
ConstSpan RobustStarter::working_response(const Data& data) {
  if (data.linear) return data.y;
  response_.resize(data.rows());
  for (std::size_t i = 0; i < data.rows(); ++i) {
    double y = data.y[i];
    if (data.family->discrete())
      y = (y + 0.5) / (data.family->outcomes == Outcomes::binary ? 2 : 1);
    response_[i] = data.link->predictor(data.real() ? std::max(y, data.mean_size / 10) : y);
  }
  if (!data.offset.empty()) add_multiple(response_, -1, data.offset);
  return response_;
}

/// The ridge is a prior standard deviation of 5 on a term's effect on the predictor. It is too weak
/// to matter unless the data are separated, and then keeps the start finite.
void RobustStarter::refine(const Data& data, std::span<const FarRow> far, Model& model,
                           Solver& solver, Start& start) {
  constexpr Tolerance rough{std::numeric_limits<double>::infinity(), 1e-3};
  model.penalty = descent_.gram_matrix().diagonal() /
                  (std::pow(5 * data.predictor_unit, 2) * static_cast<double>(data.rows()));
  model.constant = huber_score.usual_constant;
  const auto solve_without = [&](const std::vector<std::size_t>& rows) {
    exclude(rows, core_);
    solver.bind(data, {.score = &huber_score, .weight = core_}, rough, nullptr);
    solver.solve(model);
    if (model.converged()) return true;
    model.beta = data.null_coefficients(model.terms);
    solver.solve(model);
    return model.converged();
  };

  if (solve_without(rows_of(far))) {
    const Residuals& residuals = solver.equation().residuals();
    start.set_aside = disagreeing_rows(far, residuals.pearson, residuals.scale);
  }
  if (solve_without(start.set_aside)) return adopt(model, solver.equation(), start);
  start.status = model.status;
  start.at_edge = model.at_edge;
}

Model fit_independence(const Data& data, const Terms& terms, Solver& solver) {
  Model model{terms, data.null_coefficients(terms)};
  if (terms.size() > data.rows()) {
    model.status = FitStatus::singular;
    return model;
  }
  solver.bind(data, {}, unit_free_tolerance, nullptr);
  solver.solve(model);
  return model;
}

void adopt(const Model& model, Equation& equation, Start& start) {
  start.beta = start.strength = Vector::Zero(static_cast<Index>(equation.data().x.count()));
  model.put_into(start.beta);
  Matrix information;
  for (const int term : model.terms) {
    equation.information({term}, information);
    start.strength[term] = information(0, 0) * start.beta[term] * start.beta[term];
  }
}

}  // namespace geesim
