#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "metrics/metrics.hpp"

namespace geesim {

/// The terms that per-term metrics have a value for: the true non-zeros and those reported.
std::vector<std::size_t> measured_terms(const CellOutline& cell);

/// Scores fits in time that grows with the terms selected, not with all the terms.
class Truth {
 public:
  explicit Truth(const CellOutline& cell);

  /// A control counts in the squared error, as it does in the prediction, but is not selected.
  [[nodiscard]] Outcome score(const Record& record) const;

 private:
  const std::vector<double>& coefficients_;
  std::vector<std::size_t> support_;
  std::optional<std::size_t> intercept_;
  unsigned zeros_ = 0;
};

}  // namespace geesim
