#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "scenarios/design/nested.hpp"
#include "scenarios/yaml/setting.hpp"

namespace geesim {

/// A true correlation: between a subject's visits, or between covariates.
class Dependence {
 public:
  enum class Kind { independence, constant, exchangeable, ar1, banded, nested };

  /// `independence` or a map such as {ar1: 0.5}.
  static yaml::Shape shape();
  /// The same, or nested.
  static yaml::Shape shape_within();
  /// Any of those, or `constant`.
  static yaml::Shape shape_over_time();

  Dependence() = default;
  /// For up to `order` positions, each of which is a `noun`: a "visit" or a "covariate". Throws an
  /// InputError unless the correlation matrix is positive definite.
  Dependence(const yaml::Setting& setting, std::size_t order, const std::string& noun);
  /// The same for a subject's rows. A covariate's values `may_repeat`, and errors may not.
  Dependence(const yaml::Setting& setting, const Visits& visits, bool may_repeat);

  /// Turns independent standard normals into correlated ones. Each position in turn holds `width`
  /// adjacent values, which stay independent of each other.
  void correlate(std::span<double> z, std::size_t width) const;

  /// Correlates each subject's rows.
  void correlate_within(std::span<const std::size_t> first_row, std::span<double> z) const;

  /// The correlation of two different positions, unless it is nested.
  [[nodiscard]] double between(std::size_t later, std::size_t earlier) const;

  /// A nested or an exchangeable correlation, as the former.
  [[nodiscard]] const NestedCorrelation& nested() const { return nested_; }

  [[nodiscard]] Kind kind() const { return kind_; }
  [[nodiscard]] const std::string& identity() const { return identity_; }  ///< "" if independent.
  [[nodiscard]] const std::string& words() const { return words_; }
  [[nodiscard]] std::size_t stored_values() const { return factor_.size(); }

 private:
  void read_coefficient(const yaml::Setting& form, std::size_t order, const std::string& noun);
  void read_lags(const yaml::Setting& form, std::size_t order, const std::string& noun);
  void read_matrix(const yaml::Setting& form, std::size_t order, const std::string& noun);
  void allocate(const yaml::Setting& form, std::size_t order, std::size_t band);
  void factorise(const yaml::Setting& form, const std::string& noun);
  double& entry(std::size_t row, std::size_t column) { return factor_[row * band_ + row - column]; }

  Kind kind_ = Kind::independence;
  double rho_ = 0;
  NestedCorrelation nested_;
  std::size_t band_ = 0;        ///< The diagonals that are stored, the main one included.
  std::vector<double> factor_;  ///< The Cholesky factor, each row from the diagonal leftwards.
  std::string identity_;
  std::string words_ = "independent";
};

/// As Dependence::correlate does, for an exchangeable correlation.
void correlate_exchangeable(double rho, std::span<double> z, std::size_t width);

}  // namespace geesim
