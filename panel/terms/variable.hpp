#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "panel/terms/basis.hpp"
#include "support/expression.hpp"

namespace geesim {

/// A column that a formula may name.
struct Covariate {
  std::string name;
  /// Of a factor, whose data are positions in this list; the first is the reference. Empty for
  /// numbers.
  std::vector<std::string> levels;
  /// The numbers that it takes, if they are known and few. They become the levels of factor().
  std::vector<double> values;
  bool in_dot = true;  ///< Whether "." stands for it.
};

/// The data of each covariate, all of one length. Those that a formula does not read may be empty.
using CovariateData = std::span<const std::span<const double>>;

/// What stands between a formula's operators: a covariate, or a function of covariates.
struct Variable {
  enum class Kind { covariate, factor, arithmetic, basis, offset };

  Kind kind = Kind::covariate;
  std::string label;                ///< Spaced as R prints it: "log(dose + 1)".
  std::vector<std::size_t> inputs;  ///< The positions of the covariates that it reads.
  std::optional<Expression> value;  ///< Of the inputs. Without it, the value is the one input's.
  Basis basis;

  /// Its value in each row, before any basis. `buffer` holds it if it has to be computed.
  [[nodiscard]] std::span<const double> values(CovariateData data,
                                               std::vector<double>& buffer) const;
};

/// Finds covariates by name: exactly, or else whatever the letter case.
class CovariateNames {
 public:
  explicit CovariateNames(std::span<const Covariate> covariates);

  /// The name may be in backquotes. Throws an InputError unless exactly one covariate has it.
  [[nodiscard]] std::size_t find(std::string_view name) const;
  [[nodiscard]] bool has(std::string_view name) const;

  [[nodiscard]] std::span<const Covariate> all() const { return covariates_; }

 private:
  std::span<const Covariate> covariates_;
  std::unordered_multimap<std::string, std::size_t> by_lower_case_;
};

/// A covariate's name as a formula must write it: in backquotes unless it is plain.
std::string formula_name(const std::string& name);

/// The variable that is one covariate as it stands.
Variable plain_variable(std::span<const Covariate> covariates, std::size_t position);

/// Reads a name, or a call such as "poly(age, 2)". Throws an InputError.
Variable read_variable(std::string_view text, const CovariateNames& names);

/// The length of the name or the whole call that the text begins with, or 0.
std::size_t leading_variable(std::string_view text);

}  // namespace geesim
