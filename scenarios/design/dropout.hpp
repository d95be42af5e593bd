#pragma once

#include <optional>

#include "scenarios/design/description.hpp"
#include "scenarios/design/row_expression.hpp"
#include "scenarios/yaml/setting.hpp"

namespace geesim {

/// The chance that a subject, or a member of a cohort, leaves for good before a visit.
class Dropout {
 public:
  static yaml::Key key();

  Dropout() = default;
  /// Reads a rate and its slope. Throws an InputError, like the next.
  Dropout(const yaml::Setting& setting, const Periods& periods, DesignDescription& description);
  /// Reads a formula, if the setting has one. That has to wait for the covariates.
  void read_formula(const yaml::Setting& setting, const RowNames& names,
                    DesignDescription& description);

  [[nodiscard]] bool occurs() const { return rate_ > 0 || formula_; }
  [[nodiscard]] bool has_formula() const { return formula_.has_value(); }
  /// The chance where the last response is 0. It is 0 under a formula.
  [[nodiscard]] double rate() const { return rate_; }

  /// Before a planned row, given the last one that was observed. Throws an InputError.
  [[nodiscard]] double chance(const Sample& sample, std::size_t row, std::size_t last) const;

 private:
  double rate_ = 0;
  double logit_ = -std::numeric_limits<double>::infinity();  ///< Of the rate.
  double slope_ = 0;
  std::optional<DesignExpression> formula_;
};

}  // namespace geesim
