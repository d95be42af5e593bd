#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "panel/terms/variable.hpp"

namespace geesim {

/// What a formula may ask for. docs/fit.md states them.
namespace formula_limits {
inline constexpr std::size_t length = 100'000;
inline constexpr std::size_t nesting = 32;
inline constexpr std::size_t columns = 200'000;
}  // namespace formula_limits

/// The variables that a term multiplies, as rising positions in Formula::variables.
using Product = std::vector<std::size_t>;

/// A model in R's notation, such as "arm * time + log(base)", multiplied out into its terms.
struct Formula {
  /// What stands before a "~": nothing, the response, or the two columns of a cbind().
  std::vector<Variable> response;
  std::vector<Variable> variables;  ///< In the order in which they first appear.
  std::vector<Product> terms;       ///< Main effects, then interactions of two, and so on.
  std::vector<Variable> offsets;
  bool intercept = true;
  bool has_dot = false;
  /// With no intercept, the variable that keeps its reference level, if not the first factor.
  std::optional<std::size_t> full_factor;

  /// The right-hand side, multiplied out: "arm + time + arm:time + offset(log(days))".
  [[nodiscard]] std::string text() const;

  /// The variables' labels, joined by colons: "arm:time".
  [[nodiscard]] std::string label(const Product& term) const;

  /// The positions of the covariates that the terms and the offsets read, in rising order.
  [[nodiscard]] std::vector<std::size_t> inputs() const;
};

/// Reads a formula. Of the covariates it needs only `name` and `in_dot`. Throws an InputError with
/// the place, the cause and the nearest name.
Formula parse_formula(std::string_view text, std::span<const Covariate> covariates);

}  // namespace geesim
