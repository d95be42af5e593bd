#pragma once

#include "metrics/interval.hpp"
#include "metrics/monte_carlo.hpp"

namespace geesim {

/// How the estimates of one coefficient spread. `ci` needs their `sd`, so each is seen twice.
class Spread {
 public:
  void first_pass(const TermFit& fit);
  void end_first_pass();
  void second_pass(const TermFit& fit);

  [[nodiscard]] Estimate sd() const { return sd_; }
  [[nodiscard]] Estimate ci() const;
  [[nodiscard]] Estimate rmse() const;
  [[nodiscard]] double sd_influence(const TermFit& fit) const;
  [[nodiscard]] double ci_influence(const TermFit& fit) const;
  [[nodiscard]] double rmse_influence(const TermFit& fit) const;

 private:
  [[nodiscard]] double slope_of_ci() const;

  Moments errors_;
  Moments squared_errors_;
  double bias_ = not_available;
  Estimate sd_;
  std::size_t within_ = 0;      ///< Estimates within 1.96 sd of the truth.
  std::size_t near_limit_ = 0;  ///< Those that the error of `sd` could put on either side.
  Moments sd_influence_;
  double sd_influence_within_ = 0;
};

}  // namespace geesim
