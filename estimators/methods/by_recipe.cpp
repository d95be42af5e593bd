#include "estimators/after_selection/debiased.hpp"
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

/// Concludes a selected model, and allows for the selection as far as the options ask.
Attempt infer(Fitting& fitting, Solution model) {
  const EstimatorOptions& options = fitting.options;
  std::optional<Debiased> debiased;
  if (model.converged() && (options.inference == Inference::debiased || options.fdr))
    debiased = debias(fitting, model);
  if (debiased && options.fdr)
    model = fitting.fit(with_terms(model, discoveries(fitting, *debiased, *options.fdr)));
  const Terms selected = model.terms;
  if (model.converged() && fitting.recipe.controls && !debiased)
    model = with_controls_of_kept(fitting, model);

  Attempt result = conclude(fitting, std::move(model));
  Fit& fit = result.fit;
  if (debiased && fit.status == FitStatus::converged) {
    fit.debiased = std::move(debiased->coefficients);
    const Matrix& covariance = debiased->covariance;
    if (fitting.problem.wants_covariance)
      fit.covariance.assign(covariance.data(), covariance.data() + covariance.size());
  }
  for (std::vector<Coefficient>* some : {&fit.coefficients, &fit.debiased}) {
    for (Coefficient& one : *some)
      one.selected = std::ranges::binary_search(selected, static_cast<int>(one.term));
  }
  if (fitting.details != nullptr) {
    for (PathPoint& point : fitting.details->path) {
      const bool same_lambda = point.lambda == fit.lambda || std::isnan(fit.lambda);
      point.chosen = same_lambda && point.coefficients.size() == selected.size();
    }
  }
  return result;
}

Attempt attempt(Fitting& fitting) {
  const Recipe& recipe = fitting.recipe;
  recipe.start(fitting);
  if (const Start& start = *fitting.start; start.status != FitStatus::converged) {
    return failed_fit(
        {.status = start.status, .separated = start.separated, .at_edge = start.at_edge},
        fitting.start == &fitting.own_start ? "the fit under independence" : "the start");
  }
  describe_start(fitting);
  fitting.safeguards.add(fitting.trusted->safeguards);
  if (recipe.score->robust) recipe.row_weights->by_covariates(fitting);
  fitting.specification.sampling = sampling_of(fitting.problem, fitting.options);
  if (fitting.specification.sampling) weigh_start(fitting);
  return infer(fitting, select_with_correlation(fitting));
}

class ByRecipe final : public Estimator {
 public:
  ByRecipe(const Recipe& recipe, EstimatorOptions options)
      : recipe_(recipe), options_(std::move(options)) {}

  /// The first attempt that converges, with a note if it was not the very first; or else that one.
  /// Separation is the data's, and is not tried again.
  Fit fit(const Problem& problem) override {
    Safeguards safeguards(options_.without);
    Attempt first = attempt_with(problem, Caution::none, safeguards);
    if (first.fit.status == FitStatus::converged || first.separated) return first.fit;

    FitDetails* const details = problem.details;
    const FitDetails first_details = details != nullptr ? *details : FitDetails();
    for (const auto& [caution, name] :
         {std::pair{Caution::held_correlation, Safeguard::held_correlation},
          {Caution::plain_start, Safeguard::plain_start}}) {
      if (caution == Caution::plain_start && recipe_.start != mm_start) break;
      if (!safeguards.acts(name)) continue;
      if (details != nullptr)
        *details = {first_details.trace, first_details.wants_influence, first_details.wants_rows};
      Attempt next = attempt_with(problem, caution, safeguards);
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
    first.fit.safeguards = safeguards.acted();
    return first.fit;
  }

 private:
  Attempt attempt_with(const Problem& problem, Caution caution, Safeguards& so_far) const {
    Fitting fitting(problem, recipe_, options_, caution);
    Attempt result = attempt(fitting);
    so_far.add(fitting.safeguards);
    result.fit.safeguards = so_far.acted();
    return result;
  }

  Recipe recipe_;
  EstimatorOptions options_;
};

}  // namespace

std::unique_ptr<Estimator> make_by_recipe(const Recipe& recipe, const EstimatorOptions& options) {
  return std::make_unique<ByRecipe>(recipe, options);
}

}  // namespace geesim
