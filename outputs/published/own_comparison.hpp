#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "outputs/format/grid.hpp"
#include "outputs/published/comparison.hpp"

namespace geesim {

/// A study beside the values of any paper, which its user wrote into a CSV file.
struct OwnComparison {
  struct Row {
    std::size_t cell = 0;
    ComparedValue value;
    int decimals = 0;  ///< Of the published value.
  };

  Results results;
  std::string file;
  std::vector<Row> rows;              ///< In the order of the file.
  bool takes_some_as_exact = false;   ///< They came with neither an error nor their replicates.
  std::vector<std::string> warnings;  ///< Of published values that fit no cell or estimator.
};

/// Throws an InputError if the file cannot be read, or none of its values fits the study.
OwnComparison compare_with_own_values(const Results& results, const PublishedValues& published);

/// A row for each value.
Grid comparison_grid(const OwnComparison& comparison);

/// For each metric, how many values agree.
Grid agreement_grid(const OwnComparison& comparison);

/// Lines under `comparison_columns`.
std::string comparison_csv_rows(const OwnComparison& comparison);

}  // namespace geesim
