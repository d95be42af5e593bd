#pragma once

#include <span>
#include <vector>

#include "estimators/tuning/kinds.hpp"
#include "estimators/workspace.hpp"

namespace geesim {

/// What a tuning rule works with. The workspace's solver is bound to the fit's equation.
struct Search {
  Workspace& workspace;
  const Start& start;
  const std::vector<bool>& exempt;    ///< For each term.
  std::span<const double> constants;  ///< Of the score, to choose among.
  double usual_constant;
  double first_constant = usual_constant;  ///< The one to select terms with.
};

/// The constant that promises the least variance at a model, and the model refitted with it.
double best_constant(const Search& search, const Model& model);
Model refit_with_best_constant(const Search& search, const Model& model);

/// The smooth-threshold fit at one λ, with the best constant.
Model fit_at(const Search& search, double lambda);

}  // namespace geesim
