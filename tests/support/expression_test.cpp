#include "support/expression.hpp"

#include <doctest/doctest.h>

#include <array>
#include <cmath>

#include "geesim/error.hpp"

namespace geesim {
namespace {

/// Columns 0 to 3 are arm, x, gap and previous(y).
Variables trial_variables() {
  static const std::vector<std::string> arms{"placebo", "drug", "2"};
  return {
      .column = [](std::string_view name) -> std::optional<std::size_t> {
        if (name == "arm") return 0;
        if (name == "x") return 1;
        return name == "gap" ? std::optional<std::size_t>(2) : std::nullopt;
      },
      .is_text = [](std::size_t column) { return column == 0; },
      .level = [](std::size_t, std::string_view word) { return level_position("arm", arms, word); },
      .call =
          [](std::string_view function, std::string_view arguments) {
            return function == "previous" && arguments == "y" ? std::optional<std::size_t>(3)
                                                              : std::nullopt;
          }};
}

double value_in_trial(const char* text) {
  return Expression(text, trial_variables())(std::array{1.0, 3.0, std::nan(""), 10.0});
}

TEST_CASE("logic, text and functions have the values that R gives them") {
  const std::pair<const char*, double> cases[] = {
      {"arm == 'drug'", 1},
      {"\"drug\" != arm", 0},
      {"arm == 2", 0},
      {"arm %in% c('placebo', \"drug\")", 1},
      {"!arm %in% 'drug' | x %in% 1:2", 0},
      {"3 %in% c(1, 5:2)", 1},
      {"x > 1 | x > 5 & x < 0", 1},
      {"!x > 5 && TRUE", 1},
      {"gap > 0 & x < 0", 0},
      {"gap > 0 | x > 0", 1},
      {"is.na(gap > 0 & x > 0) + is.na(!gap) + is.na(ifelse(gap > 0, 1, 2))", 3},
      {"ifelse(x > 5, gap, ifelse(arm == 'drug', 7, 8)) * 2", 14},
      {"-2 + 0.5 * previous( y ) + 4 * (arm == \"drug\")", 7},
      {"as.numeric(arm)", 2},
      {"log(8, 2) + base::log(1000, base = 10)", 6},
      {"-7 %% x + 7 %/% 2 * 10", 32},
      {"round(0.5) + round(2.5) + 10 * round(-1.5) + 100 * round(3.5)", 382},
      {"round(0.125, 2)", 0.12},
      {"round(0.15, 1)", 0.1},
      {"round(1250, digits = -2)", 1200},
      {"plogis(0) + pnorm(0)", 1}};
  for (const auto& one : cases) CHECK_MESSAGE(value_in_trial(one.first) == one.second, one.first);
}

TEST_CASE("text is refused wherever it would pass for a number") {
  for (const char* text :
       {"arm", "arm + 1", "arm > 'drug'", "arm == x", "x == 'drug'", "arm == 'Drug'", "'a' == 'a'",
        "log(arm)", "ifelse(x > 0, 'a', 'b')", "ifelse(x > 0, 'a', 1)", "x %in% c(x)", "x = 1",
        "arm == 'drug", "previous(x)", "x %in% 1:1e9", "1 < x < 2"}) {
    CHECK_THROWS_AS_MESSAGE(value_in_trial(text), InputError, text);
  }
}

TEST_CASE("an expression knows its columns and whether it is a condition") {
  const Expression condition("previous(y) > x & arm != 'drug'", trial_variables());
  CHECK(condition.is_logical());
  CHECK(condition.columns() == std::vector<std::size_t>{0, 1, 3});
  CHECK(condition.canonical() == "((x4 > x2) & (x1 != 1))");
  CHECK_FALSE(Expression("2 * (x > 0)", trial_variables()).is_logical());
}

}  // namespace
}  // namespace geesim
