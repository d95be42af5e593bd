#include "estimators/residuals/skewed_law.hpp"

#include <algorithm>
#include <cmath>

namespace geesim {

void SkewedLaw::tabulate(double size, double dispersion) {
  for (auto* values : {&points_.value, &points_.mass, &points_.likelihood_score}) values->clear();
  family_->tabulate(size, dispersion, points_);
  set_rows(
      points_.mass, [factor = 1 / sum(points_.mass)](double f) { return f * factor; },
      points_.mass);
  work_.resize(points_.value.size(), 3);
}

std::array<double, 2> SkewedLaw::of_score(double size, double dispersion, const Score& score,
                                          double constant) {
  tabulate(size, dispersion);
  const double sd = std::sqrt(dispersion * size);
  const Span deviation = work_[0];
  const Span psi = work_[1];
  set_rows(
      deviation, [=](double y) { return y - size; }, points_.value);
  score.apply(deviation, sd, constant, psi, work_[2]);
  const double mean = dot(psi, points_.mass);
  set_rows(
      psi, [=](double value, double own) { return (value - mean) * own * sd; }, psi,
      points_.likelihood_score);
  return {mean, dot(psi, points_.mass)};
}

std::array<double, 3> SkewedLaw::of_dispersion(double size, double dispersion) {
  tabulate(size, dispersion);
  const Span weight = work_[0];
  const Span square = work_[1];
  set_rows(
      weight,
      [=, root = std::sqrt(size)](double y, double f) {
        const double distance = std::sqrt(y) - root;
        return f * dispersion_weight(distance * distance, dispersion);
      },
      points_.value, points_.mass);
  set_rows(
      square, [=](double y) { return bounded_square((y - size) * (y - size), size, dispersion); },
      points_.value);
  const double unit = std::max(size, 1.0);
  return {sum(weight), dot(weight, points_.value) / unit, dot(weight, square) / unit};
}

}  // namespace geesim
