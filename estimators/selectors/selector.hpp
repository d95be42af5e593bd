#pragma once

#include <string_view>

#include "estimators/recipe.hpp"

namespace geesim {

/// A way to choose the terms.
struct SelectorKind {
  std::string_view name;  ///< As tables say it. Empty if it chooses nothing.
  Solution (*select)(Fitting&);
  /// Those with which it begins, if the recipe's start asks.
  Terms (*first_terms)(const Fitting&) = nullptr;
  bool takes_lambda = false;
  bool needs_whole_start = false;  ///< A β0 for every term, and not only for those that stand out.
};

extern const SelectorKind stepwise, published_threshold, threshold_path, scad, scad_by_folds,
    cross_validated, every_term, true_terms;

/// Takes the model to the root of the SCAD-penalised equation of so many subjects, at the model's
/// λ, which is in the units of the data.
void solve_scad(Fitting& fitting, Solution& model, double subjects);

}  // namespace geesim
