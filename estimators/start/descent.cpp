#include "estimators/start/descent.hpp"

#include <algorithm>

#include "estimators/families/residuals.hpp"

namespace geesim {
namespace {

/// Where ρ is flat or concave along the direction, a Newton step would be too long or go uphill.
constexpr double least_curvature = 0.25;

}  // namespace

void Descent::begin(const Data& data, const double* response, const double* core) {
  data_ = &data;
  core_ = core;
  model_.terms.clear();
  model_.beta.resize(0);
  residual_.assign(response, response + data.rows());
  for (Rows* buffer : {&psi_, &slope_, &change_}) buffer->resize(data.rows());
}

bool Descent::add(const Terms& terms) {
  const std::size_t before = model_.terms.size();
  model_.terms.insert(model_.terms.end(), terms.begin(), terms.end());
  gram(data_->x.only(model_.terms), core_, gram_);
  if (!factor_.factorise(gram_)) {
    model_.terms.resize(before);
    add({});
    return false;
  }
  model_.beta.conservativeResizeLike(Vector::Zero(static_cast<Index>(model_.terms.size())));
  return true;
}

void Descent::keep_first(std::size_t count) {
  const Terms dropped(model_.terms.begin() + static_cast<Index>(count), model_.terms.end());
  kernels().combine(residual_.data(), data_->x.only(dropped), model_.beta.data() + count,
                    residual_.data());
  model_.terms.resize(count);
  add({});
}

double Descent::mad_scale() {
  return std::max(robust_scale(residual_, data_->tied_response, find_mad_), data_->least_scale);
}

const Rows& Descent::scored(const Score& score, double constant, double scale) {
  score.apply(residual_.data(), residual_.size(), scale, constant, psi_.data(), slope_.data());
  multiply(psi_.data(), core_, psi_.size(), psi_.data());
  return psi_;
}

/// One Polak–Ribière step, of Newton's length. Returns the squared move per term, in units of s².
double Descent::step(const Score& score, double constant, double scale) {
  const std::size_t rows = residual_.size();
  const Columns x = data_->x.only(model_.terms);
  if (x.count == 0) return 0;
  gradient_.resize(model_.beta.size());
  kernels().project(x, scored(score, constant, scale).data(), gradient_.data());
  gradient_ *= scale;

  const double overlap = conjugate_ ? gradient_.dot(preconditioned_) : 0;
  preconditioned_ = gradient_;
  factor_.solve(preconditioned_);
  const double norm = gradient_.dot(preconditioned_);
  if (!(norm > 0)) return 0;
  if (conjugate_) {
    direction_ = preconditioned_ + std::clamp((norm - overlap) / last_norm_, 0.0, 1.0) * direction_;
  }
  if (!conjugate_ || gradient_.dot(direction_) <= 0) direction_ = preconditioned_;
  conjugate_ = true;
  last_norm_ = norm;

  kernels().combine(nullptr, x, direction_.data(), change_.data());
  double* const squares = psi_.data();
  for_each_row(rows, [squares, change = change_.data(), core = core_](std::size_t i) {
    squares[i] = core[i] * change[i] * change[i];
  });
  const double total = kernels().sum(squares, rows);
  const double curvature = std::max(dot(squares, slope_.data(), rows), least_curvature * total);
  const double length = gradient_.dot(direction_) / curvature;

  model_.beta += length * direction_;
  for_each_row(rows, [length, r = residual_.data(), change = change_.data()](std::size_t i) {
    r[i] -= length * change[i];
  });
  return length * length * total / (scale * scale * static_cast<double>(x.count));
}

}  // namespace geesim
