#pragma once

#include <string>
#include <vector>

#include "estimators/gee/solver.hpp"
#include "estimators/start/descent.hpp"
#include "estimators/start/far_rows.hpp"

namespace geesim {

/// The initial estimate β0, under independence, and what it found out about the data. All methods
/// share it.
struct Start {
  FitStatus status = FitStatus::converged;
  bool separated = false;
  bool at_edge = false;
  Terms terms;      ///< Those that it fitted.
  Vector beta;      ///< Of every term.
  Vector strength;  ///< β0² over its variance were the terms orthogonal; 0 for those screened out.
  std::vector<FarRow> set_aside;  ///< Rows that are far out and disagree with the rest.
  std::vector<std::string> notes;
  Safeguards safeguards;

  // From a robust start of a linear model.
  Buffer residual;         ///< Standardised,
  double scale = 0;        ///< by this.
  Loss loss = huber_loss;  ///< Of its last stage.
  double least_scale = 0;
};

/// More rows than clean data would have set aside, and so worth a note.
inline bool is_many_rows(std::size_t count, const Data& data) {
  return count > 3 + data.rows() / 100;
}

/// A deterministic, high-breakdown start: an MM estimate, which for a model that is not linear is
/// made on a transformed response and then refined.
Start robust_start(const Data& data, std::span<const FarRow> far, Solver& solver,
                   Safeguards safeguards);

/// Gives the terms that a robust start screened out estimates too, if the rows allow.
Start completed(const Data& data, Start start);

/// The ordinary fit of some terms under independence: least squares, or a generalised linear model.
Solution fit_independence(const Data& data, const Terms& terms, Solver& solver);
Solution fit_independence(const Data& data, Model from, Solver& solver);

/// The start that a fit gives.
Start start_from(const Solution& fit);

}  // namespace geesim
