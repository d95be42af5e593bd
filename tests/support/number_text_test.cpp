#include "support/number_text.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <string_view>

TEST_CASE("a stream reads numbers as std::from_chars does") {
  for (const std::string_view text : {"0",
                                      "-0.1",
                                      "12.5e-3x",
                                      ".5",
                                      "5.",
                                      "1e",
                                      "1e+",
                                      "1E+2",
                                      "1.2.3",
                                      "0x10",
                                      "1,5",
                                      "1e999",
                                      "0.30000000000000004",
                                      "",
                                      "-",
                                      ".",
                                      "+1",
                                      " 1",
                                      "e5",
                                      "inf",
                                      "-Infinity",
                                      "infant",
                                      "NaN"}) {
    CAPTURE(text);
    double ours = 7;
    double theirs = 7;
    const auto [end, error] =
        geesim::read_number_by_stream(text.data(), text.data() + text.size(), ours);
    const auto [their_end, their_error] =
        std::from_chars(text.data(), text.data() + text.size(), theirs);
    CHECK(end - text.data() == their_end - text.data());
    CHECK(error == their_error);
    CHECK((ours == theirs || (std::isnan(ours) && std::isnan(theirs))));
  }
}
