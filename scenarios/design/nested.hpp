#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <string>

#include "scenarios/design/visits.hpp"

namespace geesim {

/// The correlation of a cluster's rows where members are nested in periods, or crossed with them in
/// a cohort. With one period it is the exchangeable one.
struct NestedCorrelation {
  std::size_t periods = 1;
  double period = 0;   ///< α0: of two members in one period.
  double cluster = 0;  ///< α1: of two members in different periods.
  double member = 0;   ///< α2: of one member in different periods. Outside a cohort it is α1.

  static yaml::Shape shape();
  /// Throws an InputError unless the matrix is positive definite for every size of cluster, or, if
  /// values `may_repeat` as a covariate's do, semidefinite.
  static NestedCorrelation read(const yaml::Setting& form, const Visits& visits, bool may_repeat);

  [[nodiscard]] std::string identity() const;
  [[nodiscard]] std::string words() const;

  /// Of two different rows of a cluster that has so many.
  [[nodiscard]] double between(std::size_t one, std::size_t other, std::size_t rows) const;

  /// Turns one cluster's independent standard normals into correlated ones, in linear time.
  void correlate(std::span<double> z) const;

 private:
  [[nodiscard]] std::array<double, 4> eigenvalues(std::size_t members) const;
};

}  // namespace geesim
