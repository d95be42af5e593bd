#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "metrics/estimand.hpp"
#include "metrics/interval.hpp"
#include "metrics/linearised.hpp"
#include "metrics/monte_carlo.hpp"
#include "metrics/record.hpp"

namespace geesim {

/// How one fit did against the truth. The intercept is never selected, so no count includes it.
struct Outcome {
  std::size_t replicate = 0;
  bool converged = false;
  unsigned right_zeros = 0;
  unsigned wrong_zeros = 0;
  unsigned right_selections = 0;
  unsigned wrong_selections = 0;
  double squared_error = not_available;
  double mspe = not_available;
  double safeguarded = not_available;  ///< 1 if a safeguard acted, and 0 if none did.

  [[nodiscard]] unsigned selections() const { return right_selections + wrong_selections; }
  [[nodiscard]] bool true_support() const {
    return converged && wrong_zeros == 0 && wrong_selections == 0;
  }
};

// The ways to compute a metric. Its Monte Carlo error, and the paired error by which estimators
// are ranked, follow from the way. A score of NaN leaves its fit out.

using FitScore = double (*)(const Outcome&);
class RowExpression;
class Spread;
class StandardErrors;

struct MeanOverFits {
  FitScore score;
  bool counts_failures = false;  ///< Otherwise a failed fit has no score.

  [[nodiscard]] double of(const Outcome& outcome) const {
    return outcome.converged || counts_failures ? score(outcome) : not_available;
  }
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
  double (*score)(const TermFit&);
  bool of_joint_tests = false;
};
/// For what is not a mean: the members of a class that give the value and a fit's influence on it.
template <typename Statistics>
struct PerTermFrom {
  Estimate (Statistics::*estimate)() const;
  double (Statistics::*influence)(const TermFit&) const;
};
/// From the records themselves, by `summarise_on_request`.
struct OnRequest {
  Linearised (*estimate)(const RecordSource& records, std::size_t estimator, std::size_t reference,
                         const Estimand* estimand);
  bool per_term = false;
  bool needs_reference = false;
};
/// One of a study's `metrics`: a statistic of an expression, as own_metrics.hpp computes it.
struct OwnMetric {
  Statistic statistic = Statistic::mean;
  std::string expression;
  std::shared_ptr<const RowExpression> program;
  std::vector<std::string> extras;  ///< Those that it names.
  bool per_term = false;
  bool of_joint_tests = false;   ///< It names nothing of a term that a joint test lacks.
  bool counts_failures = false;  ///< It names a column that tells of them.
};

struct Metric {
  /// A share is of the fits, and a proportion is a mean of fractions. An error is positive and may
  /// be of any size; a deviation is in the units of a coefficient, or relative.
  enum class Kind { share, proportion, count, error, ratio, deviation };
  /// For a true effect. Estimators are not ranked on a metric that has no best.
  enum class Best { highest, lowest, zero, nominal, none };

  std::string name;     ///< As result files and CSV have it: "cf".
  std::string label;    ///< As tables head it: "CF".
  std::string meaning;  ///< A phrase in lower case.
  Kind kind = Kind::share;
  Best best = Best::highest;
  std::variant<MeanOverFits, MedianOverFits, RatioToReference, MeanPerTerm, PerTermFrom<Spread>,
               PerTermFrom<StandardErrors>, OnRequest, OwnMetric>
      way;

  /// The way, or null if it is another.
  template <typename Way>
  [[nodiscard]] const Way* as() const {
    return std::get_if<Way>(&way);
  }
  /// Whether it has a value for each of a cell's measured terms and tests.
  [[nodiscard]] bool per_term() const;
  /// Of a metric per term. A joint test has no estimate, and so has few metrics.
  [[nodiscard]] bool applies_to(const Estimand& estimand) const;
  [[nodiscard]] bool needs_reference() const;
  [[nodiscard]] bool is_signed() const {
    return kind == Kind::deviation &&
           (best == Best::zero || best == Best::highest || as<OwnMetric>() != nullptr);
  }
  [[nodiscard]] bool is_discrete() const {
    return kind == Kind::share || kind == Kind::proportion || kind == Kind::count;
  }
  /// How far a value is from the best, up to a constant: less is better.
  [[nodiscard]] double loss(double value) const;
};

/// The metrics that every result has, in the order of `summarise`.
std::span<const Metric> metrics();
std::vector<std::string> metric_names();

/// One of `metrics`. Ignores letter case. Throws an InputError that lists the names.
const Metric& find_metric(std::string_view name);

/// The same, followed by the study's own.
std::vector<const Metric*> metrics_of(const CellOutline& cell);
const Metric& find_metric(std::string_view name, const CellOutline& cell);

/// One metric of one estimator in one cell.
struct Summary {
  std::size_t estimator = 0;  ///< Position among the cell's estimators.
  std::string metric;
  std::string term;  ///< A term or a test. Empty unless the metric is per term.
  double value = not_available;
  double mcse = not_available;
  std::size_t replicates = 0;  ///< Those that the value rests on.
};

/// Every metric of a cell, by estimator. It keeps a few numbers per replicate of one estimator, and
/// of its reference, at a time.
///
/// `cf` counts a failed fit as a miss; the metrics other than `cf` and `failed` rest on the
/// converged fits. A share or count that never varied has the error 1 / (replicates + 1), not 0.
/// `relative_efficiency` is left out where an estimator has no reference.
std::vector<Summary> summarise(const CellOutline& cell,
                               const std::vector<EstimatorOutline>& estimators,
                               const RecordSource& records);

}  // namespace geesim
