#pragma once

#include "metrics/monte_carlo.hpp"

namespace geesim {

/// How the estimates of one coefficient spread. `ci` needs their `sd`, so each is seen twice.
class Spread {
 public:
  explicit Spread(double truth) : truth_(truth) {}

  void first_pass(const Coefficient& fitted) { errors_.add(fitted.estimate - truth_); }
  void end_first_pass();
  void second_pass(const Coefficient& fitted);

  [[nodiscard]] Estimate sd() const { return sd_; }
  [[nodiscard]] Estimate ci() const;
  [[nodiscard]] double sd_influence(const Coefficient& fitted) const;
  [[nodiscard]] double ci_influence(const Coefficient& fitted) const;

 private:
  [[nodiscard]] double slope_of_ci() const;

  double truth_;
  Moments errors_;
  double bias_ = not_available;
  Estimate sd_;
  std::size_t within_ = 0;      ///< Estimates within 1.96 sd of the truth.
  std::size_t near_limit_ = 0;  ///< Those that the error of `sd` could put on either side.
  Moments sd_influence_;
  double sd_influence_within_ = 0;
};

}  // namespace geesim
