#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "metrics/metrics.hpp"

// The metrics that a study defines: a statistic of an expression in the columns of `export`.

namespace geesim {

/// "mean", "median" and "sd", in the order of Statistic.
std::span<const std::string> statistic_names();

/// It is per term if the expression names a column of a term. A name that is no column and no
/// factor is taken for an extra. Throws an InputError for a bad expression.
std::shared_ptr<const Metric> make_own_metric(const std::string& name, Statistic statistic,
                                              const std::string& expression,
                                              const std::vector<std::string>& factors);

/// Says that a name is neither a column nor one of these extras, and which is nearest.
std::string unknown_column(const std::string& name, std::span<const std::string> extras,
                           std::span<const std::string> factors);

/// One estimator's records of one cell.
struct FitsOf {
  const CellOutline& cell;
  const EstimatorOutline& outline;
  const RecordSource& records;
  std::size_t estimator;
};

/// A value for each of the estimands or, if the metric is not per term, one value. A fit for which
/// the expression is not available is left out.
std::vector<Linearised> own_values(const OwnMetric& metric, const FitsOf& fits,
                                   std::span<const Estimand> estimands);

}  // namespace geesim
