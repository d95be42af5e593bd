#pragma once

#include <map>
#include <tuple>
#include <vector>

#include "families/family.hpp"

namespace geesim {

/// Finds the correlation r of two normals whose responses, the quantiles of their laws at Φ(z), are
/// to have a given correlation. By Mehler's formula that of the responses is
///
///     Σ a_k b_k rᵏ        over k = 1, 2, ...
///
/// where a and b are the two standardised responses' coefficients in Hermite's polynomials.
class LatentCorrelation {
 public:
  struct Solution {
    double latent = 0;
    double reached = 0;  ///< The responses' correlation: the target, or else the nearest to it.
    bool found = true;
  };

  /// For a family whose responses are such quantiles.
  LatentCorrelation(const FamilyKind& family, double dispersion)
      : family_(family), dispersion_(dispersion) {}

  /// It remembers its answers, since most designs have few distinct means.
  Solution solve(double one_mean, double other_mean, double target);

 private:
  /// A response as Σ jump_i · [z > t_i], whose a_k is Σ jump_i φ(t_i) He_(k−1)(t_i) / √k!.
  class Expansion {
   public:
    explicit Expansion(const LawPoints& law);
    /// Makes the first k coefficients known.
    void extend(std::size_t k);

    std::vector<double> coefficient;
    std::vector<double> rest;  ///< The root of the variance that those up to each leave.

   private:
    std::vector<double> threshold_;
    std::vector<double> current_;  ///< The last two terms of each threshold's recurrence.
    std::vector<double> previous_;
    double variance_left_ = 1;
  };

  Expansion& expansion_at(double mean);
  /// The responses' correlation and its derivative.
  static std::pair<double, double> series(Expansion& a, Expansion& b, double r);
  static Solution invert(Expansion& a, Expansion& b, double target);

  const FamilyKind& family_;
  double dispersion_;
  std::map<double, Expansion> expansions_;
  std::map<std::tuple<double, double, double>, Solution> solutions_;
};

}  // namespace geesim
