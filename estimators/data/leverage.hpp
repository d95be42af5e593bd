#pragma once

#include <vector>

#include "estimators/data/data.hpp"

namespace geesim {

/// A row whose covariates are far out, and which way: twice the column most to blame, plus 1 on its
/// upper side.
struct FarRow {
  static constexpr std::size_t all_columns = -1;  ///< It is far in their sum.

  std::size_t row = 0;
  std::size_t direction = 0;

  [[nodiscard]] int term() const { return static_cast<int>(direction / 2); }
};

/// How far each row's covariates lie from the rest, by each column's median and MAD. Constant,
/// indicator and zero-MAD columns take no part, nor do interactions, whose coding is arbitrary.
class Leverages {
 public:
  void measure(const Data& data);

  Buffer distance;
  Buffer weight;  ///< min(1, √χ²_p(0.95) / distance).
  double median_weight = 1;
  std::vector<FarRow> far;  ///< About 5% of normal data, and at most 40%.

 private:
  void keep_farthest(std::size_t most, ConstSpan farness);
};

}  // namespace geesim
