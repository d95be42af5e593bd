#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "engine/record.hpp"
#include "scenarios/study.hpp"

namespace geesim {

/// One metric of one estimator in one cell.
struct Summary {
  std::size_t estimator = 0;  ///< Position among the cell's estimators.
  std::string metric;
  std::string term;  ///< Empty unless the metric is per term.
  double value = not_available;
  double mcse = not_available;
  std::size_t replicates = 0;
};

using RecordVisitor = std::function<void(const Record&)>;

/// Shows the visitor every record of one of a cell's estimators, in rising order of replicate.
using RecordSource = std::function<void(std::size_t estimator, const RecordVisitor&)>;

/// Every metric of a cell. It keeps a few numbers per replicate of one estimator at a time.
std::vector<Summary> summarise(const CellOutline& cell,
                               const std::vector<EstimatorOutline>& estimators,
                               const RecordSource& records);

}  // namespace geesim
