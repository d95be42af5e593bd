#include "estimators/start/refinement.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "estimators/gee/derivative.hpp"
#include "estimators/start/far_rows.hpp"

namespace geesim {
namespace {

constexpr Tolerance rough{std::numeric_limits<double>::infinity(), 1e-3};

class Refinement {
 public:
  /// The ridge is a prior standard deviation of 5 on a term's effect on the predictor. It is too
  /// weak to matter unless the data are separated, and then keeps the start finite.
  Refinement(const Data& data, Model first, std::span<const FarRow> far, Solver& solver)
      : model{std::move(first)}, data_(data), solver_(solver), weight_(data.rows()) {
    leave_out(far, weight_);
    model.constant = huber_score.usual_constant;
    model.penalty.resize(model.beta.size());
    for (Index j = 0; j < model.beta.size(); ++j) {
      model.penalty[j] = sum_of_squares(data.x[model.terms[j]], weight_) / sum(weight_) /
                         std::pow(5 * data.predictor_unit, 2);
    }
  }

  bool solve() {
    bind(huber_score, weight_);
    model = solver_.solve(model);
    if (model.converged()) return true;
    model.beta = data_.null_coefficients(model.terms);
    model = solver_.solve(model);
    return model.converged();
  }

  /// Huber's steps are short where a mean is far off, so the plain score takes the first ones, with
  /// the weights that the rows have had so far.
  void refit_without(std::span<const FarRow> out, bool far_move) {
    const Buffer was_in = weight_;
    leave_out(out, weight_);
    if (far_move && model.at) {
      Buffer robust = model.at->residual_weights();
      set_rows(
          robust, [](double in, double w) { return in > 0 ? w : 1; }, was_in, robust);
      multiply(robust, weight_, robust);
      bind(identity_score, robust, model.at->dispersion());
      model = solver_.solve(model);
    }
    solve();
  }

  /// A deviance residual does for a rare event what a standardised one does for a normal error.
  std::vector<Extrapolation> extrapolate(std::span<const FarRow> rows) {
    if (!model.converged()) return std::vector<Extrapolation>(rows.size());
    Matrix covariance = Derivative(*model.at).total(model.terms);
    covariance.diagonal() += model.penalty;
    if (!invert(covariance)) return std::vector<Extrapolation>(rows.size());
    const Residuals& residuals = model.at->residuals;
    const std::vector<double> errors =
        predictor_errors(data_, model.terms, covariance * model.at->score_dispersion(),
                         data_.correlation_within(residuals.psi), rows);
    Buffer predictor(data_.rows());
    combine(data_.offset, data_.x.only(model.terms), model.beta, predictor);

    std::vector<Extrapolation> seen;
    for (std::size_t k = 0; k < rows.size(); ++k) {
      const std::size_t i = rows[k].row;
      const double y = data_.y[i];
      const double ends[] = {data_.link->mean(predictor[i] - 2 * errors[k]),
                             data_.link->mean(predictor[i] + 2 * errors[k])};
      const double mean = std::clamp(y, std::min(ends[0], ends[1]), std::max(ends[0], ends[1]));
      const double w = data_.prior_weight(i);
      const double deviance = mean == y ? 0
                                        : w * data_.family->deviance(y, mean) /
                                              (1 + excess_variance * w * std::max(y, mean));
      seen.push_back({errors[k] / data_.predictor_unit,
                      std::isfinite(deviance)
                          ? std::copysign(std::sqrt(deviance), y - mean) / residuals.scale
                          : std::copysign(1e3, y - mean)});
    }
    return seen;
  }

  /// Counts that vary between subjects have a variance that grows with the square of the mean. A ψ
  /// that expects φ μ would reject the largest, which hold most of the events. So φ is estimated
  /// apart for the third of the rows with the largest means and for the rest, and if the two
  /// clearly differ, κ is the power of √2 that best reconciles them. Returns whether it changed.
  bool estimate_excess_variance() {
    if (data_.family->outcomes != Outcomes::counts || !model.converged()) return false;
    const std::array<Part, 2> parts = split_by_mean();
    const double before = excess_variance;
    for (int round = 0; round < 2 && parts[1].size > 1.5 * parts[0].size; ++round) {
      double phi[2];
      for (int k = 0; k < 2; ++k) {
        bind(huber_score, parts[k].rows);
        Residuals residuals;
        solver_.equation.standardise(model, residuals);
        phi[k] = std::pow(residuals.scale, 2) * (1 + excess_variance * parts[k].size);
      }
      if (excess_variance == 0 &&
          !(std::log(phi[1] / phi[0]) > 0.05 + 3 / std::sqrt(parts[1].events)))
        break;
      const double slope = (phi[1] - phi[0]) / (parts[1].size - parts[0].size);
      const double kappa = std::min(slope / std::max(phi[0] - slope * parts[0].size, 1.0),
                                    (phi[1] - 1) / parts[1].size);
      excess_variance = kappa > 0 ? std::exp2(std::floor(2 * std::log2(kappa) + 0.25) / 2) : 0;
    }
    return excess_variance != before;
  }

  Solution model;
  double excess_variance = 0;

 private:
  struct Part {
    Buffer rows;        ///< 1 for those in it.
    double events = 0;  ///< Σ min(μ, 1): a row counts as far as it can show a spread.
    double size = 0;    ///< Their typical mean.
  };

  std::array<Part, 2> split_by_mean() {
    Buffer size = model.at->residuals.mean;
    for (std::size_t i = 0; i < size.size(); ++i) size[i] *= data_.prior_weight(i);
    Buffer counts(size.size());
    set_rows(
        counts, [](double m, double w) { return w * smaller(m, 1); }, size, weight_);
    Buffer above(size.size());
    const auto mark_above = [&](double cut) {
      set_rows(
          above, [=](double m, double w) { return m > cut ? w : 0; }, size, weight_);
      return dot(above, counts);
    };
    const double total = sum(counts);
    const auto quantile = [&](double share) {
      Interval range = kernels().extremes(size.data(), size.size());
      while (range.high > 1.05 * range.low) {
        const double cut = std::sqrt(range.low * range.high);
        (mark_above(cut) > (1 - share) * total ? range.low : range.high) = cut;
      }
      return range.high;
    };
    std::array<Part, 2> parts{Part{weight_, 0, quantile(0.4)}, Part{{}, 0, quantile(0.85)}};
    parts[1].events = mark_above(quantile(2.0 / 3));
    parts[1].rows = above;
    add_multiple(parts[0].rows, -1, above);
    return parts;
  }

  void bind(const Score& score, ConstSpan weight, std::optional<double> dispersion = {}) {
    solver_.equation.bind(data_, {.score = &score,
                                  .weight = weight,
                                  .dispersion = dispersion,
                                  .excess_variance = excess_variance});
    solver_.begin(rough, nullptr);
  }

  const Data& data_;
  Solver& solver_;
  Buffer weight_;
};

}  // namespace

Buffer working_response(const Data& data) {
  Buffer response(data.rows());
  for (std::size_t i = 0; i < data.rows(); ++i) {
    double y = data.y[i];
    const double n = data.prior_weight(i);
    if (data.family->discrete())
      y = (n * y + 0.5) / (data.family->outcomes == Outcomes::binary ? n + 1 : n);
    response[i] = data.link->predictor(data.real() ? std::max(y, data.mean_size / 10) : y);
  }
  if (!data.offset.empty()) add_multiple(response, -1, data.offset);
  return response;
}

Start refine(const Data& data, Model model, std::span<const FarRow> far, Solver& solver) {
  std::vector<FarRow> set_aside;
  Refinement fit(data, std::move(model), far, solver);
  if (fit.solve()) {
    if (fit.estimate_excess_variance()) fit.solve();
    set_aside = readmit(
        data, {far.begin(), far.end()},
        [&](std::span<const FarRow> rows) { return fit.extrapolate(rows); },
        [&](std::span<const FarRow> out, bool far_move) { fit.refit_without(out, far_move); });
    if (far.size() > data.rows() / 8 && fit.estimate_excess_variance()) fit.solve();
  } else if (!far.empty()) {
    return refine(data, fit.model, {}, solver);
  }
  Start start = start_from(fit.model);
  start.set_aside = std::move(set_aside);
  start.excess_variance = fit.excess_variance;
  return start;
}

}  // namespace geesim
