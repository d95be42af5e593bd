#include "numerics/anderson.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

namespace geesim {
namespace {

constexpr double longest_jump = 5;  // In plain steps.

}  // namespace

void Anderson::begin(Index size) {
  last_step_.setZero(size);
  move_.resize(size);
  step_changes_.resize(size, depth);
  target_changes_.resize(size, depth);
  damping_ = 1;
}

void Anderson::restart(const Vector& metric) {
  metric_ = metric;
  stored_ = -1;
}

double Anderson::inner(const double* a, const double* b) const {
  double sum = 0;
  for (Index j = 0; j < metric_.size(); ++j) sum += metric_[j] * a[j] * b[j];
  return sum;
}

void Anderson::advance(Vector& beta, const Vector& step) {
  const double size = inner(step.data(), step.data());
  if (stored_ >= 0 && size < last_size_) {
    const int slot = stored_++ % depth;
    step_changes_.col(slot) = step - last_step_;
    target_changes_.col(slot) = step_changes_.col(slot) + move_;
    extrapolate(step, size);
  } else {
    const double agreement = inner(step.data(), last_step_.data());
    if (agreement < 0 && size > last_size_ / 2) damping_ /= 2;
    if (agreement > 0) damping_ = std::min(2 * damping_, 1.0);
    stored_ = 0;
    move_ = damping_ * step;
  }
  beta += move_;
  last_step_ = step;
  last_size_ = size;
}

/// Finds the mixture of past changes that best cancels this step, by ridge least squares.
void Anderson::extrapolate(const Vector& step, double size) {
  const int used = std::min(stored_, depth);
  Eigen::Matrix3d normal = Eigen::Matrix3d::Identity();
  Eigen::Vector3d right = Eigen::Vector3d::Zero();
  for (int a = 0; a < used; ++a) {
    right[a] = inner(&step_changes_(0, a), step.data()) / size;
    for (int b = 0; b <= a; ++b) {
      normal(a, b) = normal(b, a) = inner(&step_changes_(0, a), &step_changes_(0, b)) / size;
    }
    normal(a, a) *= 1 + 1e-3;
  }
  const Eigen::Vector3d mixture = normal.inverse() * right;

  move_ = step;
  for (int a = 0; a < used; ++a) move_ -= mixture[a] * target_changes_.col(a);
  const double jump = std::sqrt(inner(move_.data(), move_.data()) / size);
  if (!std::isfinite(jump)) {
    move_ = step;
  } else if (jump > longest_jump) {
    move_ *= longest_jump / jump;
  }
}

}  // namespace geesim
