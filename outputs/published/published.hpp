#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

namespace geesim {

/// The paper's tables rest on this many replicates.
inline constexpr std::size_t published_replicates = 100;

struct PublishedValue {
  std::string metric;
  std::string term;
  double value = 0;
};

/// A row of one of the paper's Tables 1 to 6.
struct PublishedRow {
  std::string table;        ///< "1".
  std::string level;        ///< Of the factor `case`: "Case 1".
  std::string correlation;  ///< "exchangeable".
  std::string method;       ///< "RTGEE".
  std::vector<PublishedValue> values;
};

/// In the paper's order.
std::span<const PublishedRow> published_rows();

}  // namespace geesim
