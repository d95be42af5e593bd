#include "estimators/criteria/criteria.hpp"
#include "estimators/methods/conclusion.hpp"
#include "estimators/sampling/sampling.hpp"
#include "estimators/selectors/selector.hpp"

namespace geesim {
namespace {

void describe_start(const Fitting& fitting) {
  if (fitting.details == nullptr || fitting.start == &fitting.own_start) return;
  const bool is_whole = fitting.start->terms.size() == fitting.data.x.count();
  const Start& start =
      is_whole ? *fitting.start : fitting.problem.workspace.complete_start(StartRule::mm);
  fitting.details->notes = start.notes;
  for (const Coefficient& one :
       coefficients_of(fitting.data, {fitting.data.all_terms(), start.beta}))
    fitting.details->start.push_back(one.estimate);
}

void choose_constants(Fitting& fitting) {
  const Score& score = *fitting.recipe.score;
  const std::optional<double> given = fitting.options.constant;
  fitting.constants = score.constants;
  fitting.first_constant = fitting.usual_constant = given.value_or(score.usual_constant);
  // Near outliers bias a larger constant, which its variance does not show.
  const bool strict =
      !given && fitting.recipe.constant_rule == least_variance && fitting.trusted->near_outliers;
  if (strict) fitting.first_constant = score.constants.front();
  // With counts or binary data, a redescending ψ can reject the few rows that keep a root finite.
  if (!given && fitting.caution == Caution::plain_start && fitting.data.family->discrete())
    fitting.first_constant = score.constants.back();
  if (given || strict || fitting.caution != Caution::none) {
    fitting.usual_constant = fitting.first_constant;
    fitting.constants = {&fitting.usual_constant, 1};
  }
}

Attempt attempt(Fitting fitting) {
  const Recipe& recipe = fitting.recipe;
  recipe.start(fitting);
  if (const Start& start = *fitting.start; start.status != FitStatus::converged) {
    return failed_fit(
        {.status = start.status, .separated = start.separated, .at_edge = start.at_edge},
        fitting.start == &fitting.own_start ? "the fit under independence" : "the start");
  }
  describe_start(fitting);
  choose_constants(fitting);
  if (recipe.score->robust) {
    recipe.row_weights(fitting);
    recipe.scale(fitting);
  }
  if (sum(fitting.weight) < static_cast<double>(fitting.weight.size()))
    fitting.specification.weight = fitting.weight;
  fitting.specification.sampling = sampling_of(fitting.problem, fitting.options);
  if (fitting.specification.sampling) weigh_start(fitting);
  return conclude(fitting, select_with_correlation(fitting));
}

class ByRecipe final : public Estimator {
 public:
  ByRecipe(const Recipe& recipe, EstimatorOptions options)
      : recipe_(recipe), options_(std::move(options)) {}

  /// The first attempt that converges, with a note if it was not the very first; or else that one.
  /// Separation is the data's, and is not tried again.
  Fit fit(const Problem& problem) override {
    Attempt first = attempt({problem, recipe_, options_, Caution::none});
    if (first.fit.status == FitStatus::converged || first.separated) return first.fit;

    FitDetails* const details = problem.details;
    const FitDetails first_details = details != nullptr ? *details : FitDetails();
    for (const Caution caution : {Caution::held_correlation, Caution::plain_start}) {
      if (caution == Caution::plain_start && recipe_.start != mm_start) break;
      if (details != nullptr)
        *details = {first_details.trace, first_details.wants_influence, first_details.wants_rows};
      Attempt next = attempt({problem, recipe_, options_, caution});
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

 private:
  Recipe recipe_;
  EstimatorOptions options_;
};

}  // namespace

std::unique_ptr<Estimator> make_by_recipe(const Recipe& recipe, const EstimatorOptions& options) {
  return std::make_unique<ByRecipe>(recipe, options);
}

}  // namespace geesim
