#include "estimators/presets.hpp"

#include "estimators/options.hpp"
#include "estimators/recipe.hpp"
#include "estimators/selectors/selector.hpp"

namespace geesim {
namespace {

constexpr Recipe paper_recipe{
    .start = mm_start,
    .row_weights = &published_weights,
    .scale = published_scale,
    .smooth_correlation = false,
    .selector = &published_threshold,
    .controls = false,
    .constant = &least_determinant,
    .covariance = Covariance::sandwich,
    .slope = Slope::mean,
    .tolerance = paper_tolerance,
};

constexpr Recipe auto_recipe{
    .start = mm_start,
    .row_weights = &set_aside_bad_rows,
    .scale = scale_by_groups,
    .smooth_correlation = true,
    .selector = &stepwise,
    .controls = true,
    .constant = &largest_efficient,
    .covariance = Covariance::corrected,
    .slope = Slope::observed,
    .tolerance = unit_free_tolerance,
};

constexpr Recipe like_auto(const SelectorKind& selector, void (*start)(Fitting&) = mm_start) {
  Recipe recipe = auto_recipe;
  recipe.start = start;
  recipe.selector = &selector;
  recipe.controls = false;
  return recipe;
}

constexpr Recipe predict_recipe = like_auto(cross_validated);

constexpr TuningKind auto_preset{Tuning::automatic, "auto", "to find the true terms of any design",
                                 &auto_recipe};
constexpr TuningKind paper_preset{Tuning::paper, "paper", "for the paper's designs only",
                                  &paper_recipe};
constexpr TuningKind predict_preset{
    Tuning::predict, "predict",
    "to predict well, by shrinking, with intervals that are not for inference", &predict_recipe};

}  // namespace

const Recipe gee_recipe = like_auto(every_term, independence_start);
const Recipe oracle_recipe = like_auto(true_terms, independence_start);
const Recipe pgee_recipe = like_auto(scad, independence_start);

Kinds<TuningKind> tuning_kinds() {
  static constexpr const TuningKind* all[] = {&auto_preset, &paper_preset, &predict_preset};
  return all;
}

Recipe recipe_of(const Recipe& preset, const Score& score, const EstimatorOptions& options) {
  Recipe recipe = preset;
  recipe.score = &score;
  recipe.covariance = covariance_of(options);
  if (options.start == StartRule::least_squares) recipe.start = least_squares_start;
  const SelectorKind& threshold =
      preset.selector == &published_threshold ? published_threshold : threshold_path;
  const SelectorKind* const selectors[] = {&stepwise, &threshold, &scad};
  if (options.selector) recipe.selector = selectors[static_cast<std::size_t>(*options.selector)];
  if (options.criterion == Criterion::cv) recipe.selector = &scad_by_folds;
  // A selector that has no λ gives way to the paper's when one is given.
  if (options.lambda && !recipe.selector->takes_lambda) recipe.selector = &threshold;
  if (options.lambda) recipe.controls = false;
  return recipe;
}

}  // namespace geesim
