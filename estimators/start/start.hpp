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
  Vector beta;      ///< Of every term.
  Vector strength;  ///< β0² over its variance were the terms orthogonal; 0 for those screened out.
  std::vector<FarRow> set_aside;  ///< Rows that are far out and disagree with the rest.
  std::vector<std::string> notes;

  // From a robust start of a linear model.
  Buffer residual;  ///< Standardised.
  double least_scale = 0;
  bool near_outliers = false;  ///< Many rows lie where the usual constant does not reject them.

  double excess_variance = 0;  ///< κ, from a robust start of counts.
};

/// A deterministic, high-breakdown start: an MM estimate, which for a model that is not linear is
/// made on a transformed response and then refined.
class RobustStarter {
 public:
  void find(const Data& data, const Leverages& leverages, Solver& solver, Start& start);

  /// Gives the terms that the last start screened out estimates too, if the rows allow.
  void complete(Start& start);

 private:
  std::span<const FarRow> choose_terms(const Data& data, std::span<const FarRow> far);
  void descend(ConstSpan response, Start& start);
  void finish_linear(std::span<const FarRow> far, Start& start);
  std::vector<Extrapolation> extrapolate(std::span<const FarRow> rows);
  void refit_without(std::span<const FarRow> out, bool far_move);

  Descent descent_;
  Buffer core_;             ///< The descent's weight for each row.
  Loss loss_ = huber_loss;  ///< Of the last stage,
  double scale_ = 0;        ///< and its scale.
};

/// The ordinary fit of some terms under independence: least squares, or a generalised linear model.
Model fit_independence(const Data& data, const Terms& terms, Solver& solver);
Model fit_independence(const Data& data, Model from, Solver& solver);

/// Sets β0 and its strength from a model at which the solver's equation stands.
void adopt(const Model& model, Equation& equation, Start& start);

}  // namespace geesim
