#pragma once

#include <functional>
#include <span>
#include <vector>

#include "estimators/data/leverage.hpp"

namespace geesim {

/// What a fit of the other rows says of a far row.
struct Extrapolation {
  double spread = 0;    ///< The standard error of its predictor, where 1 is large.
  double residual = 0;  ///< Standardised, at the most favourable predictor within two such errors.
};

/// Lets far rows return to a fit, the nearest first, since each makes the next prediction surer.
/// Returns those that disagree with it. `refit` gets the rows that are still out, and whether some
/// that return may lie far from the fit in hand.
std::vector<FarRow> readmit(
    const Data& data, std::vector<FarRow> out,
    const std::function<std::vector<Extrapolation>(std::span<const FarRow>)>& extrapolate,
    const std::function<void(std::span<const FarRow>, bool far_move)>& refit);

/// The standard error of each row's predictor. `covariance` is that of independent rows, and is
/// enlarged for this correlation within subjects.
std::vector<double> predictor_errors(const Data& data, const Terms& terms, Matrix covariance,
                                     double correlation, std::span<const FarRow> rows);

/// Sets 0 for these rows, and 1 for the others.
void leave_out(std::span<const FarRow> rows, Span weight);

}  // namespace geesim
