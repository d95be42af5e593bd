#pragma once

#include <array>
#include <cmath>

#include "geesim/error.hpp"
#include "support/encoding.hpp"
#include "support/expression.hpp"
#include "support/text.hpp"
#include "tests/fuzz/require.hpp"

namespace geesim {

/// Whatever the text, the parser gives an InputError fit to print, or an expression whose value
/// does not depend on the spaces around it or on where its covariates are stored.
inline void check_expression_parser(std::string_view text) {
  Variables variables{.n = 200, .p = 20, .covariates = 2};
  variables.is_text = [](std::size_t column) { return column == 1; };
  variables.level = [](std::size_t, std::string_view word) { return word == "a" ? -3.0 : 0.0; };
  try {
    const Expression expression(text, variables);
    const double value = expression(std::array{0.5, -3.0});
    const double again = Expression(trim(text), variables)(std::array{0.5, 9.0, -3.0}, 2);
    require(value == again || (std::isnan(value) && std::isnan(again)), "the value is the same");
    require(!expression.canonical().empty(), "it has a canonical form");
  } catch (const InputError& error) {
    const std::string_view message = error.what();
    require(valid_utf8_length(message) == message.size(), "messages are UTF-8");
  }
}

}  // namespace geesim
