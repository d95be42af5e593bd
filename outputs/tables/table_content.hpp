#pragma once

#include <optional>
#include <string>
#include <vector>

#include "outputs/tables/table.hpp"

namespace geesim {

/// What a table for people says, under the names that it prints, before it is laid out.
struct TableContent {
  /// The options must outlive it.
  TableContent(const Results& stored, const TableOptions& wanted);

  /// The sentences below the table.
  [[nodiscard]] std::vector<std::string> notes() const;

  const TableOptions& options;
  MetricList metrics;
  Results results;  ///< The estimators' own values.
  Results values;   ///< What is printed: the same, or the paired differences.
  std::vector<std::string> terms;
  /// A working correlation, or the lack of one, that needs no column since every row has it.
  std::optional<std::string> shared_correlation;
  bool shows_errors;
};

/// The results with each of those metrics as its paired difference from the likest of some
/// estimators, and without those estimators.
Results differences_from(const std::vector<std::string>& labels, const MetricList& metrics,
                         Results results);

/// "week12 is arm=drug + 12 * arm=drug:time, tested for being above 0 at the level 0.025."
std::string describe(const StudyTest& test);

}  // namespace geesim
