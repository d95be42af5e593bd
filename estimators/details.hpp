#pragma once

#include <functional>
#include <string>
#include <vector>

#include "geesim/estimator.hpp"

namespace geesim {

/// One model that tuning considered.
struct PathPoint {
  double lambda = not_available;  ///< Not available under automatic tuning, which has no λ.
  double criterion = not_available;
  std::vector<Coefficient> coefficients;  ///< Without standard errors.
  bool chosen = false;
};

/// One step of the solver.
struct Iteration {
  int model = 0;   ///< Counts the models that tuning fits, from 1.
  int number = 0;  ///< Counts the steps within the model, from 1.
  std::size_t terms = 0;
  double lambda = not_available;
  double constant = not_available;
  double scale = not_available;
  double squared_step = not_available;
};

/// What `geesim fit` shows and a study has no use for. A failed fit may leave any of it empty.
struct FitDetails {
  std::function<void(const Iteration&)> trace;  ///< Set by the caller, if wanted.
  bool wants_influence = false;                 ///< Likewise.
  bool wants_rows = true;                       ///< Likewise.

  std::vector<double> start;        ///< β0 of every term, if the method has one.
  double scale = not_available;     ///< φ.
  double alpha = not_available;     ///< The exchangeable or AR(1) correlation.
  double lag_unit = 1;              ///< The lag at which the AR(1) correlation is alpha.
  std::vector<double> visit_times;  ///< Unstructured: the visits, and
  std::vector<std::vector<double>> correlation;  ///< the matrix over them.
  std::vector<double> by_lag;                    ///< M-dependent: the same, at the lags 1, 2, ...
  double qic = not_available;                    ///< Pan's (2001) criterion,
  double cic = not_available;                    ///< and Hin and Wang's (2009).
  double threshold = not_available;  ///< Automatic tuning: the χ² that a term must exceed.
  std::vector<PathPoint> path;       ///< From the smallest model to the largest.
  std::vector<std::string> notes;    ///< Fallbacks that the user should know of.

  // Of Fit::coefficients, in their order.
  std::vector<std::vector<double>> covariance;
  std::vector<std::vector<double>> influence;  ///< Of each subject of the panel, on each of them.

  // One value for each row of the panel.
  std::vector<double> residual;         ///< Standardised.
  std::vector<double> residual_weight;  ///< ψ(e) / e.
  std::vector<double> leverage_weight;
  std::vector<double> distance;  ///< Robust distance of the covariates from their centre.
};

}  // namespace geesim
