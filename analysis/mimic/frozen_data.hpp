#pragma once

#include <string>
#include <vector>

#include "analysis/mimic/fitted_errors.hpp"

namespace geesim {

/// The part of a user's data that a study holds: the subjects, their times, the covariates that the
/// model reads, any weights, totals, periods and members, and perhaps residuals.
class FrozenData {
 public:
  /// The arguments must outlive this.
  FrozenData(const Dataset& data, const FittedErrors& errors);

  /// The lines of `resample`.
  [[nodiscard]] std::string keys() const;
  /// The model's right side. A long list of plain covariates is written as ".".
  [[nodiscard]] std::string terms() const;
  /// The comments that end the study, and hold the data.
  [[nodiscard]] std::string appendix() const;

 private:
  /// A column that is no covariate.
  struct Role {
    std::string key;
    std::string name;
    std::vector<double> values;
  };

  void add(const std::string& key, std::string name, std::vector<double> values);

  const Dataset& data_;
  const std::vector<std::size_t>& left_out_;
  std::vector<std::size_t> inputs_;
  std::vector<Role> roles_;
};

/// Any text, and a list of such, as YAML values on one line.
std::string yaml_text(const std::string& text);
std::string yaml_list(std::vector<std::string> texts);

}  // namespace geesim
