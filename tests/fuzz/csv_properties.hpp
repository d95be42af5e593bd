#pragma once

#include <algorithm>
#include <cmath>
#include <functional>

#include "geesim/error.hpp"
#include "panel/dataset.hpp"
#include "support/encoding.hpp"
#include "tests/fuzz/require.hpp"

namespace geesim {

inline bool is_utf8(std::string_view text) { return valid_utf8_length(text) == text.size(); }

inline void check_dataset(const Dataset& data) {
  const Panel& panel = data.panel;
  require(panel.response.size() == panel.rows() && panel.time.size() == panel.rows() &&
              panel.design.size() == panel.rows() * panel.terms.size(),
          "every column has a value for each row");
  for (const auto* values : {&panel.response, &panel.time, &panel.offset, &panel.design}) {
    require(std::all_of(values->begin(), values->end(), [](double v) { return std::isfinite(v); }),
            "every value is finite");
  }
  for (std::size_t i = 0; i < panel.subjects(); ++i) {
    const double* first = panel.time.data() + panel.first_row[i];
    const double* last = panel.time.data() + panel.first_row[i + 1];
    require(first < last && std::adjacent_find(first, last, std::greater_equal()) == last,
            "every subject has rows, in strictly rising time");
    require(is_utf8(data.subject_labels.at(i)), "labels are UTF-8");
  }
  for (const Term& term : panel.terms) require(is_utf8(term.name), "names are UTF-8");
  for (const std::string& note : data.notes) require(is_utf8(note), "notes are UTF-8");
}

/// Whatever the bytes, the reader gives a valid panel or an InputError fit to print.
inline void check_csv_reader(std::string_view bytes) {
  const DataOptions models[] = {
      {.response = "y", .subject = {"id"}, .time = "t"},
      {.response = "y", .subject = {"id"}, .intercept = false, .family = Family::binomial},
      {.formula = "y ~ factor(t) * .", .subject = {"id"}, .time = "t"}};
  for (const DataOptions& options : models) {
    try {
      check_dataset(to_dataset(CsvFile(std::string(bytes), "f.csv", {}, {"y", "id"}), options));
    } catch (const InputError& error) {
      require(is_utf8(error.what()), "messages are UTF-8");
    }
  }
}

}  // namespace geesim
