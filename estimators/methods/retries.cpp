#include "estimators/methods/retries.hpp"

#include "estimators/details.hpp"

namespace geesim {

Fit fit_with_retries(const Problem& problem, Caution most,
                     const std::function<Attempt(Caution)>& attempt) {
  Attempt first = attempt(Caution::none);
  if (first.fit.status == FitStatus::converged || first.separated) return first.fit;

  FitDetails* const details = problem.details;
  const FitDetails first_details = details != nullptr ? *details : FitDetails();
  for (const Caution caution : {Caution::held_correlation, Caution::plain_start}) {
    if (caution > most) break;
    if (details != nullptr)
      *details = {first_details.trace, first_details.wants_influence, first_details.wants_rows};
    Attempt next = attempt(caution);
    next.fit.iterations = first.fit.iterations += next.fit.iterations;
    if (next.separated && first.fit.coefficients.empty()) return next.fit;
    if (next.fit.status != FitStatus::converged) continue;
    if (details != nullptr) {
      details->notes.push_back(
          "at first " + first.fit.message +
          "; so it was repeated with the correlation held at its first estimate" +
          (caution == Caution::plain_start ? ", from a least-squares start" : ""));
    }
    return next.fit;
  }
  if (details != nullptr) *details = first_details;
  return first.fit;
}

}  // namespace geesim
