#pragma once

#include <Eigen/Core>

#include "estimators/kernels/kernels.hpp"

namespace geesim {

using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;
using Eigen::Index;

inline Columns columns_of(const Matrix& matrix) {
  const auto rows = static_cast<std::size_t>(matrix.rows());
  return {matrix.data(), rows, static_cast<std::size_t>(matrix.cols()), rows};
}

/// out = matrix · v.
inline void multiply(const Matrix& matrix, const Vector& v, Vector& out) {
  out.resize(matrix.rows());
  kernels().combine(nullptr, columns_of(matrix), v.data(), out.data());
}

/// out = Xᵀ diag(weights) X, where null weights are ones.
inline void gram(const Columns& x, const double* weights, Matrix& out) {
  out.resize(static_cast<Index>(x.count), static_cast<Index>(x.count));
  kernels().cross(x, weights, x, true, out.data());
}

/// A column is aliased if the earlier ones leave less than this share of its square unexplained.
inline constexpr double alias_tolerance = 1e-10;

/// Inverts, in place, a matrix whose symmetric part is positive definite. Returns false, and leaves
/// it spoilt, if a column is aliased.
bool invert(Matrix& matrix);

/// The log of the determinant of a symmetric matrix, over its columns that are not aliased.
double log_determinant(Matrix matrix);

/// Raises the eigenvalues of a symmetric matrix to a floor.
void floor_eigenvalues(Matrix& matrix, double floor);

/// Solves systems in a symmetric, positive definite matrix.
class Cholesky {
 public:
  /// Returns false if a column is aliased.
  bool factorise(const Matrix& matrix);
  void solve(Vector& v) const;

 private:
  Matrix factor_;  ///< L below the diagonal, and Lᵀ above it.
};

}  // namespace geesim
