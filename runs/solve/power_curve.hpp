#pragma once

#include <cstddef>
#include <span>

#include "geesim/estimator.hpp"

// Power as a function of a positive number x, from counts of rejections at some values of it.

namespace geesim {

/// The first `replicates` data sets at one value. A fit that failed does not reject.
struct Tally {
  double x = 0;
  std::size_t replicates = 0;
  std::size_t rejections = 0;
  std::size_t untested = 0;  ///< Fits that failed, or gave no standard error.

  [[nodiscard]] double rate() const {
    return static_cast<double>(rejections) / static_cast<double>(replicates);
  }
};

/// Φ⁻¹(power) = a + b t, where t = x^exponent / exponent, or log x if the exponent is 0.
///
/// A Wald test rejects with about the probability Φ(effect / SE − z), so the line is right for the
/// square root of the subjects, and for an effect.
class ProbitLine {
 public:
  /// Berkson's minimum normit χ²: least squares on the probits of the rates, weighted by their
  /// inverse variances, and by `weights` if there are any. It needs two values of x.
  ProbitLine(std::span<const Tally> tallies, double exponent, std::span<const double> weights = {});

  [[nodiscard]] double power_at(double x) const;
  /// The change of the probit with log x.
  [[nodiscard]] double slope_at(double x) const;

  /// The χ² of the tallies about the line.
  [[nodiscard]] double misfit() const { return misfit_; }

  /// Where the line has a power. It is 0 or infinite if no positive x has it.
  [[nodiscard]] double root(double power) const;

  struct Interval {
    double lower = not_available;
    double upper = not_available;
  };
  /// Fieller's 95% interval for the root. Not available unless the slope is clearly not 0.
  [[nodiscard]] Interval interval(double power) const;

 private:
  [[nodiscard]] double t_of(double x) const;
  [[nodiscard]] double x_of(double t) const;

  double exponent_;
  double weight_ = 0;  ///< The sum of the weights, 1 / Var(mean_z_).
  double mean_t_ = 0;
  double mean_z_ = 0;
  double spread_ = 0;  ///< The weighted sum of (t − mean_t_)², 1 / Var(slope_).
  double slope_ = 0;
  double misfit_ = 0;
};

/// For any other key: the exponent from −2 to 2 that makes the tallies straightest, as in Box and
/// Tidwell's transformation. It is 0 if they are too few to tell.
double straightest_exponent(std::span<const Tally> tallies);

/// For drawing: the power at x by a line that weighs the nearer tallies more.
double smoothed_power(std::span<const Tally> tallies, double exponent, double x);

}  // namespace geesim
