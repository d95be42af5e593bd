#pragma once

#include <vector>

#include "estimators/data/data.hpp"

namespace geesim {

/// A row whose covariates are far out, and which way: the column most to blame, or the number of
/// columns if it is the sum of all.
struct FarRow {
  std::size_t row = 0;
  std::size_t direction = 0;
};

/// How far each row's covariates lie from the rest, by each column's median and MAD. Constant,
/// indicator and zero-MAD columns take no part.
class Leverages {
 public:
  void measure(const Data& data);

  /// Whether the weights still mean "a few rows are far out". Skewed covariates can make every row
  /// far from the centre, and the weights would then discard most of the data.
  [[nodiscard]] bool single_out_few() const { return median_weight >= 0.5; }

  Buffer distance;
  Buffer weight;  ///< min(1, √χ²_p(0.95) / distance).
  double median_weight = 1;
  std::vector<FarRow> far;  ///< About 5% of normal data, at most 40%, and none if most are.

 private:
  void keep_farthest(std::size_t most);

  Buffer largest_;  ///< Of the row's squared, standardised covariates.
  Buffer column_;   ///< Where that is.
  MadFinder find_mad_;
};

}  // namespace geesim
