#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "metrics/monte_carlo.hpp"
#include "metrics/record.hpp"

namespace geesim {

/// The level of the intervals behind `ci` and `coverage`, and its normal quantile.
inline constexpr double nominal_level = 0.95;
inline constexpr double nominal_z = 1.959963984540054;

/// How one fit did against the truth. The intercept is never selected, so it counts as no zero.
struct Outcome {
  std::size_t replicate = 0;
  bool converged = false;
  bool true_support = false;
  unsigned right_zeros = 0;
  unsigned wrong_zeros = 0;
  double squared_error = not_available;
  double mspe = not_available;
};

/// 1 if the fitted interval holds the truth, 0 if it does not or the term was dropped, and NaN if
/// the fit gave no standard error.
double covers(const Coefficient& fitted, double truth);

// The ways to compute a metric. Its Monte Carlo error, and the paired error by which estimators
// are ranked, follow from the way. A score of NaN leaves its fit out.

using FitScore = double (*)(const Outcome&);
class Spread;

struct MeanOverFits {
  FitScore score;
  bool counts_failures = false;  ///< A failed fit has a score too.
};
struct MedianOverFits {
  FitScore score;
};
/// The reference's mean score over the estimator's, in the replicates where both have one.
struct RatioToReference {
  FitScore score;
};
/// Over the converged fits. It has no value if only the fits that dropped the term have a score.
struct MeanPerTerm {
  double (*score)(const Coefficient& fitted, double truth);
};
/// For what is not a mean: the members of Spread that give the value and a fit's influence on it.
struct SpreadPerTerm {
  Estimate (Spread::*estimate)() const;
  double (Spread::*influence)(const Coefficient&) const;
};

struct Metric {
  enum class Kind { share, count, error, ratio, deviation };
  enum class Best { highest, lowest, zero, nominal };

  std::string name;     ///< As result files and CSV have it: "cf".
  std::string label;    ///< As tables head it: "CF".
  std::string meaning;  ///< A phrase in lower case.
  Kind kind = Kind::share;
  Best best = Best::highest;
  std::variant<MeanOverFits, MedianOverFits, RatioToReference, MeanPerTerm, SpreadPerTerm> way;

  /// The way, or null if it is another.
  template <typename Way>
  [[nodiscard]] const Way* as() const {
    return std::get_if<Way>(&way);
  }
  /// Whether it has a value for each true non-zero coefficient.
  [[nodiscard]] bool per_term() const { return as<MeanPerTerm>() || as<SpreadPerTerm>(); }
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
