#include "numerics/matrix.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <vector>

namespace geesim {

namespace {

Columns part_of(Columns x, Stretch stretch) {
  x.data += stretch.first;
  x.rows = stretch.rows();
  return x;
}

const double* part_of(ConstSpan values, Stretch stretch) {
  return values.empty() ? nullptr : values.data() + stretch.first;
}

}  // namespace

void combine(ConstSpan base, const Columns& x, const Eigen::Ref<const Vector>& weights, Span out) {
  for_each_stretch({0, x.rows}, [&](Stretch rows) {
    kernels().combine(part_of(base, rows), part_of(x, rows), weights.data(), &out[rows.first]);
  });
}

void project(const Columns& x, ConstSpan v, Vector& out) {
  out.resize(static_cast<Index>(x.count));
  sum_stretches(x.rows, out, [&](Stretch rows, Vector& part) {
    kernels().project(part_of(x, rows), part_of(v, rows), part.data());
  });
}

void gram(const Columns& x, ConstSpan weights, Matrix& out) {
  out.resize(static_cast<Index>(x.count), static_cast<Index>(x.count));
  sum_stretches(x.rows, out, [&](Stretch rows, Matrix& part) {
    kernels().cross(part_of(x, rows), part_of(weights, rows), part_of(x, rows), true, part.data());
  });
}

bool invert(Matrix& matrix) {
  thread_local std::vector<double> diagonal;  // Kept, so that an iteration allocates nothing.
  diagonal.assign(matrix.diagonal().begin(), matrix.diagonal().end());
  for (Index j = 0; j < matrix.rows(); ++j) {
    if (!(matrix(j, j) > alias_tolerance * std::abs(diagonal[j]))) return false;
    sweep(matrix, j);
  }
  return true;
}

double log_determinant(Matrix matrix) {
  const Vector diagonal = matrix.diagonal();
  double sum = 0;
  for (Index j = 0; j < matrix.rows(); ++j) {
    if (!(matrix(j, j) > alias_tolerance * diagonal[j])) continue;
    sum += std::log(matrix(j, j));
    sweep(matrix, j);
  }
  return sum;
}

bool floor_eigenvalues(Matrix& matrix, double floor) {
  const Eigen::SelfAdjointEigenSolver<Matrix> eigen(matrix);
  for (Index j = 0; j < matrix.rows() && eigen.eigenvalues()[j] < floor; ++j) {
    const auto direction = eigen.eigenvectors().col(j);
    matrix.noalias() += (floor - eigen.eigenvalues()[j]) * direction * direction.transpose();
  }
  return eigen.eigenvalues()[0] < floor;
}

bool Cholesky::factorise(const Matrix& matrix) {
  const auto size = static_cast<std::size_t>(matrix.rows());
  factor_ = matrix;
  Vector weights(matrix.rows());
  for (Index j = 0; j < matrix.rows(); ++j) {
    const Index rest = matrix.rows() - j;
    weights.head(j) = -factor_.col(j).head(j);
    const Columns earlier{&factor_(j, 0), size - j, static_cast<std::size_t>(j), size};
    kernels().combine(&factor_(j, j), earlier, weights.data(), &factor_(j, j));
    if (!(factor_(j, j) > alias_tolerance * matrix(j, j))) return false;
    factor_.col(j).tail(rest) *= 1 / std::sqrt(factor_(j, j));
    factor_.row(j).tail(rest) = factor_.col(j).tail(rest).transpose();
  }
  return true;
}

void Cholesky::solve(Vector& v) const {
  const auto size = static_cast<std::size_t>(v.size());
  const Span x(v.data(), size);
  const auto column = [&](std::size_t j) { return ConstSpan(factor_.data() + j * size, size); };
  for (std::size_t j = 0; j < size; ++j) {
    x[j] = (x[j] - dot(column(j).first(j), x.first(j))) / column(j)[j];
  }
  for (std::size_t j = size; j-- > 0;) {
    x[j] = (x[j] - dot(column(j).subspan(j + 1), x.subspan(j + 1))) / column(j)[j];
  }
}

}  // namespace geesim
