#include "estimators/solver.hpp"

#include <cmath>

#include "estimators/details.hpp"

namespace geesim {
namespace {

constexpr int most_iterations = 200;
constexpr int rebuild_every = 12;
constexpr double long_move = 0.05;  // Decrement per row.

/// A step this short is rounding error, however large it is in the data's units.
constexpr double negligible_decrement = 1e-12;

}  // namespace

void Solver::bind(const Data& data, const Specification& specification, Tolerance tolerance,
                  FitDetails* details) {
  equation_.bind(data, specification);
  tolerance_ = tolerance;
  details_ = details;
  iterations_ = models_ = 0;
  change_.resize(data.family == Family::gaussian ? 0 : data.rows());
}

void Solver::solve(Model& model) { model.status = iterate(model); }

FitStatus Solver::iterate(Model& model) {
  const auto rows = static_cast<double>(equation_.data().rows());
  bool converged = model.terms.empty();
  bool stale = true;
  anderson_.begin(model.beta.size());
  for (int number = 1;; ++number) {
    if (!equation_.evaluate(model)) return FitStatus::degenerate;
    if (converged) return separated(model) ? FitStatus::not_converged : FitStatus::converged;
    if (number > most_iterations) return FitStatus::not_converged;
    if (stale) {
      const bool slow = number > rebuild_every;
      const bool factorised = (slow && factorise(model, Equation::Slope::by_row)) ||
                              factorise(model, Equation::Slope::expected);
      if (!factorised) return FitStatus::singular;
    }

    equation_.score(model.terms, excess_);
    if (model.penalty.size() > 0) excess_ -= model.penalty.cwiseProduct(model.beta);
    multiply(inverse_, excess_, step_);
    const double decrement = std::abs(step_.dot(excess_));
    const double squared_step = step_.squaredNorm();
    record_step(model, number, squared_step);

    // Under separation the decrement vanishes while the predictor keeps moving.
    const double change = predictor_change(model);
    converged = change < 1e-3 && decrement < tolerance_.decrement &&
                (squared_step < tolerance_.squared_step || decrement < negligible_decrement);
    stale = decrement > long_move * rows || change > 0.1 || number % rebuild_every == 0;
    if (converged || change > 1) {
      model.beta += step_ / std::max(change, 1.0);
    } else {
      anderson_.advance(model.beta, step_);
    }
  }
}

bool Solver::factorise(const Model& model, Equation::Slope slope) {
  equation_.information(model.terms, inverse_, slope);
  if (model.penalty.size() > 0) inverse_.diagonal() += model.penalty;
  diagonal_ = inverse_.diagonal();
  anderson_.restart(diagonal_);
  return invert(inverse_);
}

/// The root mean square of the step's effect on a log or logit predictor; 0 for continuous data.
double Solver::predictor_change(const Model& model) {
  if (change_.empty()) return 0;
  kernels().combine(nullptr, equation_.data().x.only(model.terms), step_.data(), change_.data());
  return std::sqrt(dot(change_.data(), change_.data(), change_.size()) /
                   static_cast<double>(change_.size()));
}

/// Whether the means have gone so far that they say nothing of some term: its effect on a log or
/// logit predictor then has a standard error in the thousands.
bool Solver::separated(const Model& model) const {
  const Data& data = equation_.data();
  for (Index j = 0; data.family != Family::gaussian && j < model.beta.size(); ++j) {
    const double* const x = data.x[model.terms[j]];
    if (inverse_(j, j) * dot(x, x, data.rows()) > 1e7 * static_cast<double>(data.rows()))
      return true;
  }
  return false;
}

void Solver::record_step(const Model& model, int number, double squared_step) {
  ++iterations_;
  if (number == 1) ++models_;
  if (details_ == nullptr || !details_->trace) return;
  const double scale = equation_.residuals().scale;
  details_->trace({models_, number, model.terms.size(), model.lambda, model.constant, scale * scale,
                   squared_step});
}

}  // namespace geesim
