#include <doctest/doctest.h>

#include "tests/fuzz/expression_properties.hpp"
#include "tests/fuzz/replay.hpp"
#include "tests/fuzz/study_properties.hpp"

TEST_CASE("the expression parser survives the fuzzer's inputs, however they are cut short") {
  CHECK(geesim::replay_inputs("expression", geesim::check_expression_parser) > 0);
}

TEST_CASE("the study reader survives the fuzzer's inputs, however they are cut short") {
  CHECK(geesim::replay_inputs("study", geesim::check_study_reader) > 0);
}
