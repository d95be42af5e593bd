#include "panel/cells.hpp"

#include <doctest/doctest.h>

#include <cstdlib>
#include <random>

TEST_CASE("a number is read as the C library reads it, to the last bit") {
  std::mt19937_64 engine(1);
  for (int trial = 0; trial < 20'000; ++trial) {
    std::string digits = std::to_string(engine()).substr(0, 1 + engine() % 18);
    digits.insert(engine() % (digits.size() + 1), ".");
    const std::string cell = (trial % 2 == 0 ? "-" : "") + digits;
    REQUIRE_MESSAGE(geesim::cell_number(cell, '.') == std::strtod(cell.c_str(), nullptr), cell);
  }
}
