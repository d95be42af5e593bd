#include "estimators/start/start.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "estimators/gee/derivative.hpp"
#include "estimators/start/refinement.hpp"
#include "estimators/start/screening.hpp"
#include "estimators/start/stages.hpp"

namespace geesim {
namespace {

class RobustStarter {
 public:
  explicit RobustStarter(Safeguards safeguards) : safeguards_(safeguards) {}

  Start find(const Data& data, std::span<const FarRow> all_far, Solver& solver);

 private:
  std::span<const FarRow> choose_terms(const Data& data, std::span<const FarRow> far);
  void descend(ConstSpan response, Start& start);
  void finish_linear(std::span<const FarRow> far, Start& start);
  std::vector<Extrapolation> extrapolate(std::span<const FarRow> rows);
  void refit_without(std::span<const FarRow> out, bool far_move);

  Safeguards safeguards_;
  Descent descent_;
  Buffer core_;             ///< The descent's weight for each row.
  Loss loss_ = huber_loss;  ///< Of the last stage,
  double scale_ = 0;        ///< and its scale.
};

/// Random subsamples, the usual first stage, are hopeless with hundreds of terms. Here the rows
/// with far-out covariates wait outside, so Huber's estimate is safe to descend from, and those
/// that agree with the result then return.
Start RobustStarter::find(const Data& data, std::span<const FarRow> all_far, Solver& solver) {
  Start start;
  core_.resize(data.rows());
  const Buffer transformed = data.linear ? Buffer() : working_response(data);
  const ConstSpan response = data.linear ? data.y : transformed;
  descent_.begin(data, response, core_);
  const std::span<const FarRow> far = choose_terms(data, all_far);
  descend(response, start);
  if (!(scale_ > 0 && descent_.model().beta.allFinite())) return {FitStatus::degenerate};
  if (!data.linear) {
    Start refined = refine(data, descent_.model(), far, solver);
    if (data.real()) refined.notes = start.notes;
    refined.safeguards = safeguards_;
    return refined;
  }
  finish_linear(far, start);
  start.safeguards = safeguards_;
  return start;
}

/// Gives the descent all terms or a screened few, and returns the rows that wait outside.
std::span<const FarRow> RobustStarter::choose_terms(const Data& data, std::span<const FarRow> far) {
  const bool few =
      !safeguards_.acts(Safeguard::screened_start, !has_room_for(data, data.all_terms()));
  leave_out(far, core_);
  if (few && descent_.add(data.all_terms())) return far;
  leave_out({}, core_);  // Perhaps the far rows were all that told some terms apart.
  if (few && descent_.add(data.all_terms())) return {};
  leave_out(far, core_);
  screen_forward(descent_);
  return far;
}

/// Huber's estimate, an S-estimate, and roughly an M-estimate at its scale.
void RobustStarter::descend(ConstSpan response, Start& start) {
  const Data& data = descent_.data();
  descend_to_huber(descent_);
  loss_ = huber_loss;
  scale_ = descent_.mad_scale();
  if (data.family->outcomes == Outcomes::binary) return;
  if (safeguards_.acts(Safeguard::tied_start, data.tied_response)) {
    start.notes.emplace_back(
        "over half the responses are equal, so the start is Huber's, and resists outliers less "
        "well");
    return;
  }
  if (safeguards_.acts(Safeguard::zero_start, is_better_at_zero(descent_, response)))
    descent_.reset(response);
  const double least_scale = safeguards_.is_on(Safeguard::subject_scale)
                                 ? scale_between_subjects(descent_)
                                 : data.least_scale;
  scale_ = descend_to_s_estimate(descent_, least_scale);
  const bool strict =
      safeguards_.acts(Safeguard::strict_start, has_near_outliers(descent_, scale_));
  loss_ = strict ? strict_tukey_loss : tukey_loss;
  descent_.minimise(loss_, 0.05, 200, [&] { return scale_; });
  start.least_scale = least_scale;
}

void RobustStarter::finish_linear(std::span<const FarRow> far, Start& start) {
  const Data& data = descent_.data();
  start.set_aside = readmit(
      data, {far.begin(), far.end()},
      [&](std::span<const FarRow> rows) { return extrapolate(rows); },
      [&](std::span<const FarRow> out, bool far_move) { refit_without(out, far_move); });
  descent_.minimise(loss_, 1e-5, 200, [&] { return scale_; });

  start.terms = descent_.model().terms;
  start.scale = scale_;
  start.loss = loss_;
  start.residual = descent_.residuals();
  for (double& residual : start.residual) residual *= 1 / scale_;
  const double correlation = data.correlation_within(descent_.scored(loss_, scale_));
  const Model& model = descent_.model();
  start.strength = Vector::Zero(static_cast<Index>(data.x.count()));
  for (Index j = 0; j < model.beta.size(); ++j) {
    start.strength[model.terms[j]] = descent_.gram_matrix()(j, j) *
                                     std::pow(model.beta[j] / scale_, 2) /
                                     data.design_effect(model.terms[j], correlation);
  }

  start.beta = model.among_all(data.x.count());
}

std::vector<Extrapolation> RobustStarter::extrapolate(std::span<const FarRow> rows) {
  const Data& data = descent_.data();
  Matrix covariance = descent_.gram_matrix();
  invert(covariance);
  const std::vector<double> errors =
      predictor_errors(data, descent_.model().terms, covariance,
                       data.correlation_within(descent_.scored(loss_, scale_)), rows);
  // A robust scale of few rows can be far too small.
  const double scale =
      scale_ * (1 + 15 / std::max(sum(core_) - static_cast<double>(covariance.rows()), 5.0));
  std::vector<Extrapolation> seen;
  seen.reserve(rows.size());
  for (std::size_t k = 0; k < rows.size(); ++k) {
    const double e = descent_.residuals()[rows[k].row] / scale;
    seen.push_back({errors[k], e - std::clamp(e, -2 * errors[k], 2 * errors[k])});
  }
  return seen;
}

/// ψ would reject a row whose prediction was poor, so least squares takes the first step, with the
/// weights that the other rows have had so far.
void RobustStarter::refit_without(std::span<const FarRow> out, bool far_move) {
  if (!far_move) return leave_out(out, core_);
  const Buffer was_in = core_;
  descent_.weigh(loss_, scale_, core_);
  set_rows(
      core_, [](double in, double w) { return in > 0 ? w : 1; }, was_in, core_);
  for (const FarRow& one : out) core_[one.row] = 0;
  if (descent_.add({})) descent_.fit_least_squares();
  leave_out(out, core_);
  descent_.minimise(loss_, 0.05, 200, [&] { return scale_; });
}

}  // namespace

Start robust_start(const Data& data, std::span<const FarRow> far, Solver& solver,
                   Safeguards safeguards) {
  return RobustStarter(safeguards).find(data, far, solver);
}

Start completed(const Data& data, Start start) {
  if (start.status != FitStatus::converged || start.terms.size() == data.x.count()) return start;
  if (!extend_to_all_terms(data, start)) {
    start.notes.push_back(fmt::format(
        "the {} terms are too many, or too alike, to fit together, so the start screened them",
        data.x.count()));
  }
  return start;
}

Solution fit_independence(const Data& data, const Terms& terms, Solver& solver) {
  return fit_independence(data, Model{terms, data.null_coefficients(terms)}, solver);
}

Solution fit_independence(const Data& data, Model from, Solver& solver) {
  if (from.terms.size() > data.rows()) {
    from.status = FitStatus::singular;
    return {std::move(from)};
  }
  solver.equation.bind(data, {});
  solver.begin(unit_free_tolerance, nullptr);
  return solver.solve(std::move(from));
}

Start start_from(const Solution& fit) {
  Start start{fit.status, fit.separated, fit.at_edge, fit.terms};
  if (!fit.converged()) return start;
  const Data& data = fit.at->data();
  start.beta = fit.among_all(data.x.count());
  start.strength = Vector::Zero(start.beta.size());
  const double correlation = data.correlation_within(fit.at->residuals.psi);
  const Vector information = Derivative(*fit.at).diagonal(fit.terms);
  for (Index j = 0; j < information.size(); ++j) {
    start.strength[fit.terms[j]] =
        information[j] * std::pow(fit.beta[j], 2) / data.design_effect(fit.terms[j], correlation);
  }
  return start;
}

}  // namespace geesim
