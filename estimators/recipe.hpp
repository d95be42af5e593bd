#pragma once

#include "estimators/fitting.hpp"

namespace geesim {

struct SelectorKind;

/// How far each row counts in a robust fit.
struct RowWeightRule {
  /// Sets Fitting::leverage_weight, once.
  void (*by_covariates)(Fitting&);
  /// Sets Fitting::weight, before each model of a linear fit is solved. It may be null.
  void (*by_residuals)(Fitting&, const Model&, const Residuals&) = nullptr;
};

/// How the constant of a robust score is chosen.
struct ConstantRule {
  /// Before each model is solved. If it is null, that is the usual constant.
  double (*choose)(Fitting&, Residuals&) = nullptr;
  /// Fits the model that a selector has settled on.
  Solution (*finish)(Fitting&, Model);
};

/// An estimator: a score and seven more ingredients, each with a folder of its own. presets.cpp
/// puts them together, and methods/by_recipe.cpp applies them.
struct Recipe {
  const Score* score = &identity_score;
  /// Sets Fitting::start.
  void (*start)(Fitting&);
  const RowWeightRule* row_weights;
  /// Sets the specification's robust φ, or how it is found, before each model is solved.
  void (*scale)(Fitting&, const Model&);
  bool smooth_correlation = true;  ///< The structure itself is the options'.
  const SelectorKind* selector;
  bool controls = false;  ///< Kept terms allow for the selection.
  const ConstantRule* constant;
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
extern const RowWeightRule published_weights, set_aside_bad_rows;

// scales/
void published_scale(Fitting& fitting, const Model& model);
void scale_by_groups(Fitting& fitting, const Model& model);

// constants/
extern const ConstantRule least_determinant, largest_efficient;

}  // namespace geesim
