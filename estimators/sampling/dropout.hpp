#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "geesim/panel.hpp"
#include "numerics/matrix.hpp"
#include "panel/terms/variable.hpp"

namespace geesim {

/// A logistic model of leaving the study for good, after Robins, Rotnitzky and Zhao (1995).
///
/// A subject who is still there before visit v leaves with the chance h_v = expit(γᵀz_v). In z_v,
/// `previous(x)` is x in the last row that was seen. So is a plain x, unless it is the same for all
/// subjects at each visit, as time is: it then has its value at v.
struct DropoutFit {
  /// For each row of the panel, 1 / Π (1 − h_v) over the visits up to its own.
  std::vector<double> weight;
  /// Subjects × r orthonormal columns that span the subjects' scores for γ, Σ_v (left − h_v) z_v.
  Matrix scores;
  std::size_t leavers = 0;
  std::size_t certain = 0;  ///< The leavers who had no chance to stay: nobody stands for them.
};

/// Throws an InputError for a formula or data that have no such model.
DropoutFit fit_dropout(const Panel& panel, std::string_view formula);

/// Throws that InputError for a formula that cannot be read with these covariates, `time` and `y`.
void check_dropout_model(std::string_view formula, std::vector<Covariate> covariates);

}  // namespace geesim
