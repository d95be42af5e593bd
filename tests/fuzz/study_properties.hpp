#pragma once

#include <algorithm>
#include <cmath>

#include "geesim/error.hpp"
#include "scenarios/study/study.hpp"
#include "support/encoding.hpp"
#include "tests/fuzz/require.hpp"

namespace geesim {

/// A study's frozen text gives the same study from any folder.
inline void check_reads_back(const Study& study) {
  const Study again = parse_study(study.text, "/elsewhere/frozen.yaml");
  require(again.text == study.text && again.name == study.name && again.title == study.title &&
              again.factors == study.factors && again.cells.size() == study.cells.size(),
          "the frozen text reads back");
  for (std::size_t i = 0; i < study.cells.size(); ++i) {
    const Cell& one = study.cells[i];
    const Cell& other = again.cells[i];
    require(one.outline.identity == other.outline.identity &&
                one.outline.levels == other.outline.levels &&
                one.estimators.back().outline.identity == other.estimators.back().outline.identity,
            "each cell reads back");
  }
}

/// Whatever the text, the reader gives an InputError fit to print, or a study that reads back and
/// whose data are finite.
inline void check_study_reader(std::string_view text) {
  Study study;
  Sample sample;
  try {
    study = parse_study(std::string(text), "fuzz.yaml");
    const Cell& cell = study.cells.back();
    if (cell.mean_rows * static_cast<double>(cell.outline.terms.size()) < 1e4)
      generate(cell, 1, 1, sample);
  } catch (const InputError& error) {
    const std::string_view message = error.what();
    return require(valid_utf8_length(message) == message.size(), "messages are UTF-8");
  }
  check_reads_back(study);
  for (const std::vector<double>* values : {&sample.panel.response, &sample.panel.design}) {
    require(std::all_of(values->begin(), values->end(), [](double x) { return std::isfinite(x); }),
            "the data are finite");
  }
}

}  // namespace geesim
