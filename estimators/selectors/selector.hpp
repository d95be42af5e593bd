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

extern const SelectorKind stepwise, published_threshold, threshold_path, scad, cross_validated,
    every_term, true_terms;

}  // namespace geesim
