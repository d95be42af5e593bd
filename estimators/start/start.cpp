#include "estimators/start/start.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "estimators/start/stages.hpp"

namespace geesim {
namespace {

std::vector<std::size_t> rows_of(const std::vector<FarRow>& far) {
  std::vector<std::size_t> rows;
  rows.reserve(far.size());
  for (const FarRow& one : far) rows.push_back(one.row);
  return rows;
}

void exclude(const std::vector<std::size_t>& rows, Rows& core) {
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
  exclude(rows_of(leverages.far), core_);
  descent_.begin(data, working_response(data), core_.data());

  bool trimmed = true;
  bool complete = 2 * data.x.count() <= data.rows();
  if (complete && !descent_.add(data.all_terms())) {
    exclude({}, core_);  // Perhaps the far rows were all that told some terms apart.
    complete = descent_.add(data.all_terms());
    trimmed = !complete;
    if (trimmed) exclude(rows_of(leverages.far), core_);
  }
  if (!complete) {
    screen_forward(descent_, core_.data());
    start.notes.push_back(fmt::format(
        "The {} terms are too many, or too alike, to fit together, so the start screened them.",
        data.x.count()));
  }
  descend_to_huber(descent_);

  double scale = descent_.mad_scale();
  if (data.family == Family::gaussian && data.tied_response) {
    start.notes.emplace_back(
        "Over half the responses are equal, so the scale is a mean absolute deviation and the "
        "start is Huber's. Both resist outliers less well.");
  }
  if (!data.tied_response) {
    scale = descend_to_s_estimate(descent_);
    const auto fixed_scale = [&] { return scale; };
    descent_.minimise(tukey_score, tukey_score.usual_constant, 0.05, 200, fixed_scale);
    if (data.family == Family::gaussian) {
      if (trimmed) start.set_aside = disagreeing_rows(leverages.far, descent_.residuals(), scale);
      exclude(start.set_aside, core_);
      descent_.minimise(tukey_score, tukey_score.usual_constant, 1e-5, 200, fixed_scale);
    }
  }

  Model model = descent_.model();
  start.beta = start.strength = Vector::Zero(static_cast<Index>(data.x.count()));
  if (data.family != Family::gaussian) return refine(data, leverages, model, solver, start);
  model.put_into(start.beta);
  model.beta = descent_.gram_matrix().diagonal().cwiseProduct((model.beta / scale).cwiseAbs2());
  model.put_into(start.strength);
  if (!(scale > 0 && start.beta.allFinite())) start.status = FitStatus::degenerate;
}

/// Roughly the link of the response, less the offset.
const double* RobustStarter::working_response(const Data& data) {
  if (data.family == Family::gaussian) return data.y.data();
  response_.resize(data.rows());
  for (std::size_t i = 0; i < data.rows(); ++i) {
    const double y = data.y[i];
    response_[i] =
        (data.family == Family::poisson ? std::log(y + 0.5) : 4 * y - 2) - data.offset[i];
  }
  return response_.data();
}

/// The ridge is a prior standard deviation of 5 on a term's effect on the predictor. It is too weak
/// to matter unless the data are separated, and then keeps the start finite.
void RobustStarter::refine(const Data& data, const Leverages& leverages, Model& model,
                           Solver& solver, Start& start) {
  constexpr Tolerance rough{std::numeric_limits<double>::infinity(), 1e-3};
  model.penalty = descent_.gram_matrix().diagonal() / (25 * static_cast<double>(data.rows()));
  model.constant = huber_score.usual_constant;
  const auto solve_without = [&](const std::vector<std::size_t>& rows) {
    solver.bind(data, {.score = &huber_score, .set_aside = rows}, rough, nullptr);
    solver.solve(model);
    return model.status == FitStatus::converged || model.status == FitStatus::not_converged;
  };

  bool usable = solve_without(rows_of(leverages.far));
  if (usable) {
    const Residuals& residuals = solver.equation().residuals();
    start.set_aside = disagreeing_rows(leverages.far, residuals.pearson, residuals.scale);
    usable = solve_without(start.set_aside);
  }
  if (usable) return adopt(model, solver.equation(), start);
  start.status = model.status;
}

Model fit_independence(const Data& data, const Terms& terms, Solver& solver) {
  Model model{terms, Vector::Zero(static_cast<Index>(terms.size()))};
  const auto intercept = std::find(terms.begin(), terms.end(), data.intercept.value_or(-1));
  if (data.family == Family::poisson && intercept != terms.end()) {
    double exposure = 0;
    for (const double offset : data.offset) exposure += std::exp(offset);
    const double count = kernels().sum(data.y.data(), data.rows());
    model.beta[intercept - terms.begin()] = std::log((count + 0.5) / exposure);
  }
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
