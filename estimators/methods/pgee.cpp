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
constexpr int path_points = 40;
constexpr double path_ratio = 0.85;
constexpr int patience = 8;  // Points of the path past the best so far.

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
  /// model that was evaluated last.
  void standardise() {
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
    return subjects_ * scad_slope(std::abs(beta) / unit_[term], lambda) / unit_[term];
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
  Vector score_;
  Matrix s_;
};

/// N log(deviance / N) + df · (log N + 2γ log p): BIC under independence, extended for many terms
/// as by Chen and Chen (2008).
double extended_bic(const Equation& equation, const Model& model) {
  const Data& data = equation.data();
  const Residuals& residuals = equation.residuals();
  double deviance = 0;
  for (std::size_t i = 0; i < data.rows(); ++i) {
    const double r = residuals.pearson[i];
    deviance += data.linear ? r * r : data.family->deviance(data.y[i], residuals.mean[i]);
  }
  const auto rows = static_cast<double>(data.rows());
  const double cost = std::max(std::log(rows), 2 * std::log(static_cast<double>(data.x.count())));
  return rows * std::log(deviance / rows) + cost * static_cast<double>(model.terms.size());
}

Model best_on_path(Solver& solver, const std::vector<bool>& exempt, Model model) {
  Equation& equation = solver.equation();
  ScadSolver scad(solver, exempt);
  scad.standardise();
  model.lambda = scad.largest_lambda();
  Model best = model;
  double least = extended_bic(equation, model);
  add_to_path(solver.details(), equation.data(), model, least);
  for (int point = 0, since = 0; point < path_points && since < patience; ++point, ++since) {
    model.lambda *= path_ratio;
    scad.solve(model);
    if (model.status == FitStatus::degenerate || 2 * model.terms.size() > equation.data().rows())
      break;
    if (!model.converged()) continue;
    scad.standardise();
    const double criterion = extended_bic(equation, model);
    add_to_path(solver.details(), equation.data(), model, criterion);
    if (model.terms.size() <= best.terms.size()) since = 0;
    if (criterion < least) {
      least = criterion;
      best = model;
      since = 0;
    }
  }
  return best;
}

class Pgee final : public Estimator {
 public:
  explicit Pgee(EstimatorOptions options) : options_(std::move(options)) {}

  Fit fit(const Problem& problem) override {
    return fit_with_retries(problem, Caution::held_correlation,
                            [&](Caution caution) { return attempt(problem, caution); });
  }

 private:
  Outcome attempt(const Problem& problem, Caution caution) {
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
