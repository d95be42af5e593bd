// The starts that a recipe can name.

#include "estimators/recipe.hpp"
#include "estimators/selectors/selector.hpp"

namespace geesim {

void mm_start(Fitting& fitting) {
  Workspace& workspace = fitting.problem.workspace;
  fitting.start = fitting.trusted = fitting.recipe.selector->needs_whole_start
                                        ? &workspace.complete_start(StartRule::mm)
                                        : &workspace.start(StartRule::mm);
  if (fitting.caution != Caution::plain_start) return;
  fitting.start = &workspace.start(StartRule::least_squares);
  if (fitting.trusted->status != FitStatus::converged) fitting.trusted = fitting.start;
}

/// A robust score still takes from the robust start which rows are bad.
void least_squares_start(Fitting& fitting) {
  Workspace& workspace = fitting.problem.workspace;
  fitting.start = fitting.trusted = &workspace.start(StartRule::least_squares);
  if (fitting.recipe.score->robust && workspace.start(StartRule::mm).status == FitStatus::converged)
    fitting.trusted = &workspace.start(StartRule::mm);
}

/// The ordinary fit under independence, of the terms with which the selector begins.
void independence_start(Fitting& fitting) {
  const Terms terms = fitting.recipe.selector->first_terms(fitting);
  const Solution fit = fit_independence(fitting.data, terms, fitting.solver);
  fitting.own_start = {fit.status, fit.separated, fit.at_edge, terms,
                       fit.among_all(fitting.data.x.count())};
  fitting.start = fitting.trusted = &fitting.own_start;
}

}  // namespace geesim
