#include "support/text.hpp"

#include <doctest/doctest.h>

#include "geesim/error.hpp"

namespace geesim {

TEST_CASE("a number is the whole text, and finite") {
  CHECK(parse_number(" +1.5e2 ") == 150.0);
  for (const char* text : {"", "1.5x", "nan", "inf", "1e999", "+-1", "0x10"}) {
    CHECK_FALSE(parse_number(text).has_value());
  }
}

TEST_CASE("a count is decimal, whole and exact") {
  CHECK(parse_count("010") == 10U);
  CHECK(parse_count("1e6") == 1000000U);
  CHECK(parse_count("18446744073709551615") == UINT64_MAX);
  for (const char* text : {"-1", "1.5", "1e30"}) CHECK_FALSE(parse_count(text).has_value());
}

TEST_CASE("a choice forgives case and marks, and a misspelling gets the nearest name") {
  const std::vector<std::string> names{"ar1", "least_squares"};
  CHECK(choose("AR(1)", names) == 0);
  CHECK(choose("Least Squares", names) == 1);
  CHECK_THROWS_WITH_AS(choose("ra1", names),
                       "'ra1' is not one of ar1, least_squares; did you mean 'ar1'?", InputError);
  CHECK(suggestion("unrelated", names).empty());
}

}  // namespace geesim
