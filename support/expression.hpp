#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace geesim {

/// The names that an expression may use.
struct Variables {
  std::optional<double> n;     ///< The number of subjects.
  std::optional<double> p;     ///< The number of covariates.
  std::size_t covariates = 0;  ///< It may use x1, x2, ... up to this number.
  /// If set, names are those of columns, as R writes them, and comparisons give 0 or 1. It returns
  /// a name's position among the covariates, or nothing to leave the name its usual meaning.
  std::function<std::optional<std::size_t>(std::string_view name)> column;
};

/// Arithmetic such as "floor(4 * n^0.4) - 5" or "20%", with R's precedence.
class Expression {
 public:
  /// One instruction for a stack machine.
  struct Step {
    enum class Kind { number, covariate, operation };
    Kind kind = Kind::number;
    double number = 0;
    std::size_t index = 0;  ///< Of the covariate or the operation.
  };

  /// Throws an InputError with the text and what is wrong with it.
  Expression(std::string_view text, const Variables& variables);

  /// The value where covariate j + 1 is `covariates[j * stride]`. It need not be finite.
  [[nodiscard]] double operator()(std::span<const double> covariates = {},
                                  std::size_t stride = 1) const;

  /// Whether its last operation is a comparison.
  [[nodiscard]] bool is_comparison() const;

  /// The same for all texts that differ only in spaces, brackets or the spelling of constants.
  [[nodiscard]] std::string canonical() const;

 private:
  std::vector<Step> steps_;
};

/// The length of the name that the text begins with, as R writes one, with any backquotes; or 0.
std::size_t leading_name(std::string_view text);

/// Whether the text uses that variable.
bool mentions(std::string_view text, std::string_view variable);

/// A number to 15 significant digits, so that 3 * 10% and 0.3 are written alike.
std::string canonical_number(double value);

}  // namespace geesim
