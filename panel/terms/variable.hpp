#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "panel/terms/basis.hpp"
#include "panel/terms/categoriser.hpp"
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

class CovariateNames;

/// What stands between a formula's operators: a covariate, or a function of covariates.
struct Variable {
  enum class Kind { covariate, factor, arithmetic, basis, offset };

  /// A call such as mean(x), which has one value for all rows.
  struct Summary {
    double (*of)(std::vector<double>& values);
    Expression argument;
  };

  Kind kind = Kind::covariate;
  std::string label;                ///< Spaced as R prints it: "log(dose + 1)".
  std::vector<std::size_t> inputs;  ///< The positions of the covariates that it reads.
  /// Of the inputs, and after them the summaries. Without it, the value is the one input's.
  std::optional<Expression> value;
  Basis basis;
  Categoriser categories;
  std::string source;  ///< The text of `value`.
  std::vector<Summary> summaries;
  std::vector<double> summary_values;  ///< Empty until they are fixed.

  /// Reads `value` from a text, before anything but the covariates' names is known. This and the
  /// next three throw an InputError.
  void read_value(std::string_view text, const CovariateNames& names);

  /// Gives `value` the meaning that it has with these covariates' levels.
  void bind(std::span<const Covariate> covariates);

  /// Its levels; none unless it is a factor, as a comparison is in R.
  [[nodiscard]] Coding coding(std::span<const Covariate> covariates) const;

  /// Takes its summaries from these data, for good.
  void fix_summaries(CovariateData data);

  /// Whether its columns need nothing more from the data as a whole.
  [[nodiscard]] bool is_fixed() const {
    return basis.is_fixed() && summary_values.size() == summaries.size();
  }

  /// Whether it is one covariate, with that covariate's own levels if it has any.
  [[nodiscard]] bool is_plain() const { return !value && !categories.rearranges(); }

  /// Whether a column that it reads may have to be text.
  [[nodiscard]] bool has_words() const { return source.find_first_of("\"'") != std::string::npos; }

  /// Its value in each row, before any basis or cut. `buffer` holds it if it has to be computed.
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
