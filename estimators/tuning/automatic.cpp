#include <algorithm>
#include <cmath>

#include "estimators/details.hpp"
#include "estimators/methods/conclusion.hpp"
#include "estimators/tuning/tuning.hpp"
#include "numerics/quantiles.hpp"

namespace geesim {
namespace {

constexpr int most_rounds = 30;
constexpr std::size_t least_candidates = 8;

/// The χ² at which the chance of keeping any false term is 1 / n, and at most 5%. It grows like
/// 2 log(n p), so both kinds of error vanish as subjects are added.
double threshold_of(const Search& search) {
  const auto tested = std::count(search.exempt.begin(), search.exempt.end(), false);
  const double level = std::min(0.05, 1 / static_cast<double>(search.workspace.data().subjects()));
  return chi_squared_cut(1, level / static_cast<double>(std::max<std::ptrdiff_t>(tested, 1)));
}

/// The terms whose value is above the floor, the largest first, and at most so many.
Terms largest(const Vector& values, double floor, std::size_t most) {
  Terms terms;
  for (int term = 0; term < values.size(); ++term) {
    if (values[term] > floor) terms.push_back(term);
  }
  const auto end = terms.begin() + static_cast<Index>(std::min(most, terms.size()));
  std::partial_sort(terms.begin(), end, terms.end(),
                    [&](int a, int b) { return values[a] > values[b]; });
  terms.erase(end, terms.end());
  return terms;
}

/// The exempt terms and those that stand out in the start.
Model first_model(const Search& search, double threshold) {
  Model model{.constant = search.usual_constant};
  for (int term = 0; term < search.start.beta.size(); ++term) {
    if (search.exempt[term]) model.terms.push_back(term);
  }
  for (const int term :
       largest(search.start.strength, threshold, search.workspace.data().rows() / 2)) {
    if (!search.exempt[term]) model.terms.push_back(term);
  }
  model.take_from(search.start.beta);
  return model;
}

/// The inactive terms that are worth a test, by the score statistic (Σ U_i)² / Σ U_i².
Terms screen(Workspace& workspace, const Model& model) {
  const Data& data = workspace.data();
  ColumnBuffer& scores = workspace.subject_scores;
  workspace.solver.equation().subject_scores(data.all_terms(), scores);
  Vector statistic(static_cast<Index>(data.x.count()));
  for (int term = 0; term < statistic.size(); ++term) {
    const double total = sum(scores[term]);
    statistic[term] = total * total / sum_of_squares(scores[term]);
  }
  for (const int term : model.terms) statistic[term] = 0;
  const std::size_t room = data.rows() / 2 - std::min(data.rows() / 2, model.terms.size());
  return largest(statistic, 1 - 1e-9,
                 std::min(std::max(least_candidates, model.terms.size()), room));
}

/// Drops terms until the weakest passes the threshold.
Model eliminate(const Search& search, const Model& model, double threshold) {
  Equation& equation = search.workspace.solver.equation();
  Elimination& elimination = search.workspace.elimination;
  elimination.begin(equation, model, screen(search.workspace, model));
  for (auto weakest = elimination.weakest(search.exempt);
       weakest.position >= 0 && weakest.statistic < threshold;
       weakest = elimination.weakest(search.exempt)) {
    elimination.drop(weakest.position);
  }
  Model next = elimination.remaining();
  next.constant = model.constant;
  return next;
}

/// The models of an elimination that goes all the way. A model's criterion is the sum of the
/// statistics dropped to reach it, plus the threshold for each term that it keeps.
void describe_path(const Search& search, const Model& model, double threshold,
                   FitDetails& details) {
  Equation& equation = search.workspace.solver.equation();
  Elimination& elimination = search.workspace.elimination;
  elimination.begin(equation, model, screen(search.workspace, model));
  for (double lost = 0;;) {
    const Model step = elimination.remaining();
    add_to_path(&details, equation.data(), step,
                lost + threshold * static_cast<double>(step.terms.size()));
    const auto weakest = elimination.weakest(search.exempt);
    if (weakest.position < 0) break;
    lost += weakest.statistic;
    elimination.drop(weakest.position);
  }
  std::reverse(details.path.begin(), details.path.end());
  details.threshold = threshold;
}

/// Stepwise selection by robust Wald tests, refitted without shrinkage. It is free of units.
///
/// Each round adds the most promising terms to the model, eliminates backwards and refits, until a
/// set of terms comes up again. A cycle ends at a larger model, since a term that enters on the
/// evidence of its score and leaves on Wald's test has usually a large effect.
Model tune_automatically(const Search& search) {
  Solver& solver = search.workspace.solver;
  const double threshold = threshold_of(search);
  Model model = first_model(search, threshold);
  if (!solver.enter(model)) return {.status = FitStatus::degenerate};

  std::vector<Terms> seen;
  for (int round = 0; round < most_rounds; ++round) {
    Model next = eliminate(search, model, threshold);
    const bool repeated = std::find(seen.begin(), seen.end(), next.terms) != seen.end();
    if (repeated && next.terms.size() <= model.terms.size()) break;
    seen.push_back(next.terms);
    solver.solve(next);
    model = std::move(next);
    // Continuous data can go on from a rough fit. For the others it means separation, under which
    // Wald's test would drop the very term that predicts best.
    const bool rough = model.status == FitStatus::not_converged && search.workspace.data().linear;
    if (!model.converged() && !rough) return model;
  }
  if (solver.details() != nullptr) describe_path(search, model, threshold, *solver.details());
  return refit_with_best_constant(search, model);
}

}  // namespace

extern const TuningKind automatic_tuning{.id = Tuning::automatic,
                                         .name = "auto",
                                         .help = "to find the true terms of any design",
                                         .tune = tune_automatically};

}  // namespace geesim
