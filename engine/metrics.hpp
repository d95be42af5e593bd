#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/record.hpp"
#include "scenarios/study.hpp"

namespace geesim {

/// The level of the intervals behind `ci` and `coverage`, and its normal quantile.
inline constexpr double nominal_level = 0.95;
inline constexpr double nominal_z = 1.959963984540054;

struct Metric {
  enum class Kind { share, count, error, ratio, deviation };
  enum class Best { highest, lowest, zero, nominal };

  std::string name;     ///< As result files and CSV have it: "cf".
  std::string label;    ///< As tables head it: "CF".
  std::string meaning;  ///< A phrase in lower case.
  Kind kind = Kind::share;
  Best best = Best::highest;
  bool per_term = false;  ///< It has a value for each true non-zero coefficient.

  /// How far a value is from the best, up to a constant: less is better.
  [[nodiscard]] double loss(double value) const;
};

/// Every metric, in the order of `summarise`.
std::span<const Metric> metrics();
std::vector<std::string> metric_names();

/// Ignores letter case. Throws an InputError that lists the names.
const Metric& find_metric(std::string_view name);

/// One metric of one estimator in one cell.
struct Summary {
  std::size_t estimator = 0;  ///< Position among the cell's estimators.
  std::string metric;
  std::string term;  ///< Empty unless the metric is per term.
  double value = not_available;
  double mcse = not_available;
  std::size_t replicates = 0;  ///< Those that the value rests on.
};

using RecordVisitor = std::function<void(const Record&)>;

/// Shows the visitor every record of one of a cell's estimators, in rising order of replicate.
/// It may be asked for the same estimator several times.
using RecordSource = std::function<void(std::size_t estimator, const RecordVisitor&)>;

/// Every metric of a cell, by estimator. It keeps a few numbers per replicate of one estimator, and
/// of its SGEE, at a time.
///
/// `cf` counts a failed fit as a miss; the metrics other than `cf` and `failed` rest on the
/// converged fits. A share or count that never varied has the error 1 / (replicates + 1), not 0.
/// `relative_efficiency` is left out where the cell has no SGEE to compare with.
std::vector<Summary> summarise(const CellOutline& cell,
                               const std::vector<EstimatorOutline>& estimators,
                               const RecordSource& records);

}  // namespace geesim
