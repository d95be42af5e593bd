#include "numerics/matrix.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <vector>

namespace geesim {

namespace {

std::size_t stretches_of(const Columns& x) {
  return (x.rows + shared_stretch - 1) / shared_stretch;
}

Columns stretch_of(Columns x, std::size_t number) {
  x.data += number * shared_stretch;
  x.rows = std::min(shared_stretch, x.rows - number * shared_stretch);
  return x;
}

const double* stretch_of(ConstSpan values, std::size_t number) {
  return values.empty() ? nullptr : values.data() + number * shared_stretch;
}

/// Sets `out` to the sum, in order, of what compute(number, to) gives for each stretch.
template <typename Dense, typename Compute>
void sum_stretches(const Columns& x, Dense& out, Compute compute) {
  if (stretches_of(x) <= 1) return compute(0, out.data());
  constexpr std::size_t at_once = 32;
  std::vector<Dense> parts(std::min(at_once, stretches_of(x)), out.setZero());
  for (std::size_t first = 0; first < stretches_of(x); first += at_once) {
    const std::size_t count = std::min(at_once, stretches_of(x) - first);
    share_out(count, x.rows, [&](std::size_t k) { compute(first + k, parts[k].data()); });
    for (std::size_t k = 0; k < count; ++k) out += parts[k];
  }
}

}  // namespace

void combine(ConstSpan base, const Columns& x, const Eigen::Ref<const Vector>& weights, Span out) {
  share_out(stretches_of(x), x.rows, [&](std::size_t k) {
    kernels().combine(stretch_of(base, k), stretch_of(x, k), weights.data(),
                      &out[k * shared_stretch]);
  });
}

void project(const Columns& x, ConstSpan v, Vector& out) {
  out.resize(static_cast<Index>(x.count));
  sum_stretches(x, out, [&](std::size_t k, double* to) {
    kernels().project(stretch_of(x, k), stretch_of(v, k), to);
  });
}

void gram(const Columns& x, ConstSpan weights, Matrix& out) {
  out.resize(static_cast<Index>(x.count), static_cast<Index>(x.count));
  sum_stretches(x, out, [&](std::size_t k, double* to) {
    kernels().cross(stretch_of(x, k), stretch_of(weights, k), stretch_of(x, k), true, to);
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
