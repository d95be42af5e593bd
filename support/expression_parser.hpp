#pragma once

#include "support/expression.hpp"

namespace geesim {

inline constexpr std::size_t longest_expression = 1000;
inline constexpr std::size_t deepest_expression = 32;

/// Throws an InputError with the text and what is wrong with it.
Expression::Program parse_expression(std::string_view text, const Variables& variables);

}  // namespace geesim
