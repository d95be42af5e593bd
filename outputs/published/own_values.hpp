#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "outputs/results.hpp"

namespace geesim {

/// One value of a CSV file of published values. A name that is empty fits anything.
struct OwnValue {
  std::string place;                ///< "table2.csv:7".
  std::vector<std::string> levels;  ///< One for each of the study's factors.
  std::string estimator;            ///< A label or a method.
  std::string method;
  std::string correlation;
  std::string tuning;
  const Metric* metric = nullptr;
  std::string term;
  double value = not_available;
  int decimals = 0;  ///< As it was printed.
  double mcse = not_available;
  std::size_t replicates = 0;  ///< 0 if unknown.
};

/// Reads a file that has the columns of `geesim table --format csv`, or some of them, or in place
/// of `metric` and `value` a column for each metric. Throws an InputError that names the line and
/// the column.
std::vector<OwnValue> read_own_values(const PublishedValues& published, const Results& results);

}  // namespace geesim
