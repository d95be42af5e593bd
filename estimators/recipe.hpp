#pragma once

#include "estimators/fitting.hpp"

namespace geesim {

struct SelectorKind;

/// An estimator: a score and seven more ingredients, each with a folder of its own. presets.cpp
/// puts them together, and methods/by_recipe.cpp applies them.
struct Recipe {
  const Score* score = &identity_score;
  /// Sets Fitting::start.
  void (*start)(Fitting&);
  /// These two set their parts of Fitting::specification, for a robust score.
  void (*row_weights)(Fitting&);
  void (*scale)(Fitting&);
  bool smooth_correlation = true;  ///< The structure itself is the options'.
  const SelectorKind* selector;
  /// Fits a model with the constant that the rule chooses among Fitting::constants.
  Solution (*constant_rule)(Fitting&, Model);
  Covariance covariance;
  Slope slope;  ///< The covariance's K.
  Tolerance tolerance;
};

/// The baselines', which no tuning changes but for their covariance.
extern const Recipe gee_recipe, oracle_recipe, pgee_recipe;

/// A preset with a score, and with whatever the options override.
Recipe recipe_of(const Recipe& preset, const Score& score, const EstimatorOptions& options);

/// That of a built-in method.
Recipe recipe_of(const EstimatorOptions& options);

std::unique_ptr<Estimator> make_by_recipe(const Recipe& recipe, const EstimatorOptions& options);
std::unique_ptr<Estimator> make_qif(const EstimatorOptions& options);

// start/
void mm_start(Fitting& fitting);
void least_squares_start(Fitting& fitting);
void independence_start(Fitting& fitting);

// weights/
void published_weights(Fitting& fitting);
void set_aside_bad_rows(Fitting& fitting);

// scales/
void published_scale(Fitting& fitting);
void guarded_scale(Fitting& fitting);

// constants/
Solution least_determinant(Fitting& fitting, Model model);
Solution least_variance(Fitting& fitting, Model model);
Solution refit_with_best_constant(Fitting& fitting, const Solution& model);

}  // namespace geesim
