#include <doctest/doctest.h>

#include "tests/fuzz/csv_properties.hpp"
#include "tests/fuzz/formula_properties.hpp"
#include "tests/fuzz/replay.hpp"

TEST_CASE("the CSV reader survives the fuzzer's inputs, however they are cut short") {
  CHECK(geesim::replay_inputs("csv", geesim::check_csv_reader) > 0);
}

TEST_CASE("the formula parser survives the fuzzer's inputs, however they are cut short") {
  CHECK(geesim::replay_inputs("formula", geesim::check_formula_parser) > 0);
}
