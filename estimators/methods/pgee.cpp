#include <algorithm>
#include <cmath>
#include <utility>

#include "estimators/details.hpp"
#include "estimators/methods/conclusion.hpp"
#include "estimators/methods/methods.hpp"
#include "estimators/methods/retries.hpp"
#include "estimators/options.hpp"
#include "estimators/workspace.hpp"

namespace geesim {
namespace {

constexpr double scad_a = 3.7;
constexpr int most_iterations = 100;
constexpr int path_points = 60;
constexpr double path_ratio = 0.92;
constexpr std::size_t patience = 50;  // Terms past twice as many as the best has.

/// SCAD's derivative q_λ(t): λ up to λ, then falling to 0 at aλ.
double scad_slope(double t, double lambda) {
  return std::clamp((scad_a * lambda - t) / (scad_a - 1), 0.0, lambda);
}

/// Solves U_j = n q_λ(|β_j| / u_j) sign(β_j) / u_j, where u_j is the unit in which the term is
/// penalised. Wang, Zhou and Qu approximate the penalty by a quadratic and cut small coefficients
/// at 0.001. Coordinate descent on the linearised equation solves the same one with exact zeros.
class ScadSolver {
 public:
  ScadSolver(Solver& solver, const std::vector<bool>& exempt)
      : solver_(solver),
        exempt_(exempt),
        all_(solver.equation().data().all_terms()),
        subjects_(static_cast<double>(solver.equation().data().subjects())),
        unit_(Vector::Ones(static_cast<Index>(all_.size()))) {}

  /// Takes the units in which each term's information is n, as SCAD's constants assume, at the
  /// model that was evaluated last. The penalty then keeps to that φ, since one that fell as terms
  /// entered would let in ever more.
  void standardise() {
    first_scale_ = solver_.equation().residuals().scale;
    for (const int term : all_) {
      solver_.equation().information({term}, s_);
      unit_[term] = s_(0, 0) > 0 ? std::sqrt(subjects_ / s_(0, 0)) : 1;
    }
  }

  /// The smallest λ that keeps every penalised term out of the model that was evaluated last.
  double largest_lambda() {
    solver_.equation().score(all_, score_);
    double largest = 0;
    for (const int term : all_) {
      if (!exempt_[term]) largest = std::max(largest, std::abs(score_[term]) * unit_[term]);
    }
    return largest / subjects_;
  }

  void solve(Model& model) {
    Equation& equation = solver_.equation();
    model.status = FitStatus::not_converged;
    for (int number = 1; equation.evaluate(model); ++number) {
      if (model.converged() || number > most_iterations) return;
      Vector all = model.among_all(all_.size());
      equation.score(all_, score_);
      model.terms = all_;
      std::erase_if(model.terms, [&](int term) {
        return all[term] == 0 && std::abs(score_[term]) < pull_to_zero(term, 0, model.lambda);
      });
      model.take_from(all);
      if (model.terms.size() > equation.data().rows()) return;

      const Vector before = model.beta;
      const double decrement = descend(model);
      solver_.record_step(model, number, (model.beta - before).squaredNorm());
      if (decrement < unit_free_tolerance.decrement) model.status = FitStatus::converged;
      model.put_into(all);
      std::erase_if(model.terms, [&](int term) { return all[term] == 0 && !exempt_[term]; });
      model.take_from(all);
      state_penalty(model);
    }
    model.status = FitStatus::degenerate;
  }

 private:
  [[nodiscard]] double pull_to_zero(int term, double beta, double lambda) const {
    if (exempt_[term]) return 0;
    const double fall = first_scale_ ? *first_scale_ / solver_.equation().residuals().scale : 1;
    return fall * fall * subjects_ * scad_slope(std::abs(beta) / unit_[term], lambda) / unit_[term];
  }

  /// The G for which the model solves U − Gβ = 0.
  void state_penalty(Model& model) const {
    model.penalty.resize(model.beta.size());
    for (Index j = 0; j < model.beta.size(); ++j) {
      const double pull = pull_to_zero(model.terms[j], model.beta[j], model.lambda);
      model.penalty[j] = pull > 0 ? pull / std::abs(model.beta[j]) : 0;
    }
  }

  /// Returns the sum of the squared moves, in standard errors.
  double descend(Model& model) {
    solver_.equation().information(model.terms, s_);
    Vector u;
    solver_.equation().score(model.terms, u);
    double total = 0;
    for (int sweep = 0; sweep < 500; ++sweep) {
      double moved = 0;
      for (Index j = 0; j < u.size(); ++j) {
        const double target = u[j] + s_(j, j) * model.beta[j];
        const double kept =
            std::abs(target) - pull_to_zero(model.terms[j], model.beta[j], model.lambda);
        const double next = kept > 0 ? std::copysign(kept, target) / s_(j, j) : 0;
        const double move = next - std::exchange(model.beta[j], next);
        if (move == 0) continue;
        u -= move * s_.col(j);
        moved += move * move * s_(j, j);
      }
      total += moved;
      if (moved < 1e-4 * total || moved < 1e-10) break;
    }
    return total;
  }

  Solver& solver_;
  const std::vector<bool>& exempt_;
  Terms all_;
  double subjects_;
  Vector unit_;
  std::optional<double> first_scale_;
  Vector score_;
  Matrix s_;
};

/// A model without a penalty, and what the equation says there.
struct Refit {
  Refit(Model fitted, const Equation& equation)
      : model(std::move(fitted)),
        beta(model.among_all(equation.data().x.count())),
        dispersion(std::pow(equation.residuals().scale, 2)) {
    equation.score(equation.data().all_terms(), score);
  }

  /// How much less deviance another has: twice the integral of the score on the way there (Li
  /// 1993), which allows for the correlation. φ changes on the way, as in a likelihood ratio.
  [[nodiscard]] double gain_of(const Refit& other) const {
    const double change = dispersion - other.dispersion;
    const double between = std::abs(change) < 1e-9 * dispersion
                               ? dispersion
                               : change / std::log(dispersion / other.dispersion);
    return (dispersion * score + other.dispersion * other.score).dot(other.beta - beta) / between;
  }

  Model model;
  Vector beta;
  double dispersion;
  Vector score;
};

/// SCAD still shrinks an effect of under a λ, which at a λ that keeps false terms out is about
/// twelve standard errors. So each set of terms on the path is refitted without the penalty, and
/// judged so, by the extended BIC of Chen and Chen (2008), with γ = 1/2 unless the terms outnumber
/// the rows.
///
/// Many strong effects hide each other until most are in, so the path goes on well past its best.
Model best_on_path(Solver& solver, const std::vector<bool>& exempt, Model model) {
  Equation& equation = solver.equation();
  const Data& data = equation.data();
  ScadSolver scad(solver, exempt);
  scad.standardise();
  model.lambda = scad.largest_lambda();

  const auto rows = static_cast<double>(data.rows());
  const auto terms = static_cast<double>(data.x.count());
  const double cost = std::log(rows) + std::log(terms) * (terms > rows ? 2 : 1);
  const bool ignored = equation.specification().correlation == Correlation::independence;
  const double correlation = ignored ? data.correlation_within(equation.residuals().psi) : 0;
  const auto cost_of = [&](const Model& one) {
    double size = 0;
    for (const int term : one.terms) size += data.design_effect(term, correlation);
    return cost * size;
  };

  Refit best(model, equation);
  double least = cost_of(model);
  add_to_path(solver.details(), data, model, least);
  Terms last = model.terms;
  for (int point = 0;
       point < path_points &&
       last.size() < std::min(2 * best.model.terms.size() + patience, data.x.count());
       ++point) {
    model.lambda *= path_ratio;
    scad.solve(model);
    if (model.status == FitStatus::degenerate || 2 * model.terms.size() > data.rows()) break;
    if (model.terms == last) continue;
    last = model.terms;

    Model free = model;
    free.penalty.resize(0);
    solver.solve(free);
    if (!free.converged()) continue;
    Refit refit(std::move(free), equation);
    const double criterion =
        least - best.gain_of(refit) + cost_of(refit.model) - cost_of(best.model);
    add_to_path(solver.details(), data, refit.model, criterion);
    if (criterion < least) {
      least = criterion;
      best = std::move(refit);
    }
  }
  return best.model;
}

class Pgee final : public Estimator {
 public:
  explicit Pgee(EstimatorOptions options) : options_(std::move(options)) {}

  Fit fit(const Problem& problem) override {
    return fit_with_retries(problem, Caution::held_correlation,
                            [&](Caution caution) { return attempt(problem, caution); });
  }

 private:
  Attempt attempt(const Problem& problem, Caution caution) {
    const Data& data = problem.workspace.data();
    Solver& solver = problem.workspace.solver;
    const std::vector<bool> exempt = exempt_terms(problem.panel, options_);

    // A given λ starts, as its authors do, from the fit of all terms; the path starts from none.
    Terms terms = data.all_terms();
    if (!options_.lambda || 2 * terms.size() > data.rows()) {
      std::erase_if(terms, [&](int term) { return !exempt[term]; });
    }
    Model model = fit_independence(data, terms, solver);
    if (!model.converged()) return failed_fit(model, "the fit under independence");

    const Vector start = model.among_all(data.x.count());
    solver.bind(data, specification_of(options_, caution), unit_free_tolerance, problem.details);
    solver.solve(model);
    if (model.converged() && options_.lambda) {
      model.lambda = *options_.lambda;
      ScadSolver(solver, exempt).solve(model);
    } else if (model.converged()) {
      model = best_on_path(solver, exempt, model);
    }
    return conclude(problem.workspace, model, start, covariance_of(options_));
  }

  EstimatorOptions options_;
};

}  // namespace

std::unique_ptr<Estimator> make_pgee(const EstimatorOptions& options) {
  return std::make_unique<Pgee>(options);
}

}  // namespace geesim
