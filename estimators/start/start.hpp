#pragma once

#include <string>
#include <vector>

#include "estimators/data/leverage.hpp"
#include "estimators/gee/solver.hpp"
#include "estimators/start/descent.hpp"

namespace geesim {

/// The initial estimate β0, under independence. All methods share it.
struct Start {
  FitStatus status = FitStatus::converged;
  bool separated = false;
  bool at_edge = false;
  Vector beta;             ///< Of every term.
  Vector strength;         ///< β0² over its variance were the terms orthogonal.
  double least_scale = 0;  ///< For the robust fits of continuous data.
  Buffer residual;  ///< Standardised; empty unless the start is robust and the data are continuous.
  std::vector<std::size_t> set_aside;  ///< Rows that are far out and disagree with the rest.
  std::vector<std::string> notes;
};

/// A deterministic, high-breakdown start: an MM estimate for continuous data, which for the other
/// families is made on a transformed response and then refined by a Huber-type GEE.
class RobustStarter {
 public:
  void find(const Data& data, const Leverages& leverages, Solver& solver, Start& start);

 private:
  ConstSpan working_response(const Data& data);
  std::span<const FarRow> choose_terms(const Data& data, std::span<const FarRow> far);
  void refine(const Data& data, std::span<const FarRow> far, Model& model, Solver& solver,
              Start& start);

  Descent descent_;
  Buffer core_;  ///< The descent's weight for each row.
  Buffer response_;
};

/// The ordinary fit of some terms under independence: least squares, or a generalised linear model.
Model fit_independence(const Data& data, const Terms& terms, Solver& solver);

/// Sets β0 and its strength from a model at which the solver's equation stands.
void adopt(const Model& model, Equation& equation, Start& start);

}  // namespace geesim
