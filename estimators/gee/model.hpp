#pragma once

#include "geesim/estimator.hpp"
#include "numerics/buffers.hpp"
#include "numerics/matrix.hpp"

namespace geesim {

/// A set of active terms with their coefficients, on the centred data. Every other one is 0.
struct Model {
  Terms terms;
  Vector beta;
  Vector penalty;  ///< The diagonal of G, or empty for none.
  double lambda = not_available;
  double constant = not_available;
  FitStatus status = FitStatus::not_converged;
  bool separated = false;  ///< Proven: some mixture of the terms predicts responses for certain.
  bool at_edge = false;    ///< Its equation kept pulling a mean out of the family's range.

  [[nodiscard]] bool converged() const { return status == FitStatus::converged; }

  /// Sets `beta` from coefficients of all terms.
  void take_from(const Vector& all) {
    beta.resize(static_cast<Index>(terms.size()));
    for (Index j = 0; j < beta.size(); ++j) beta[j] = all[terms[j]];
  }
  /// `beta` as coefficients of all terms.
  [[nodiscard]] Vector among_all(std::size_t count) const {
    Vector all = Vector::Zero(static_cast<Index>(count));
    put_into(all);
    return all;
  }
  /// Writes `beta` into coefficients of all terms.
  void put_into(Vector& all) const {
    for (Index j = 0; j < beta.size(); ++j) all[terms[j]] = beta[j];
  }
};

}  // namespace geesim
