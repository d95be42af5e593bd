#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "geesim/estimator.hpp"
#include "metrics/study_test.hpp"
#include "support/text.hpp"

namespace geesim {

struct Metric;

/// What a result file keeps of a cell: all that tables and figures need.
struct CellOutline {
  std::vector<std::string> levels;       ///< One label for each of the study's factors.
  std::string identity;                  ///< The resolved design, canonical, as "key: value" lines.
  std::vector<std::string> description;  ///< The design in words, one sentence per aspect.
  std::vector<std::string> terms;        ///< "intercept", "x1", "x2", ...
  std::vector<double> coefficients;      ///< The true value of each term.
  std::vector<std::string> reported;     ///< Terms that are measured even if they are zero.
  /// The labels of the estimators that others are measured against. If empty, the SGEEs.
  std::vector<std::string> references;
  std::vector<StudyTest> tests;
  std::vector<std::shared_ptr<const Metric>> own_metrics;  ///< The same in every cell of a study.
  std::size_t number = 0;                                  ///< Its place in the study, from 1.
  std::size_t replicates = 0;  ///< If not 0, what it wants in place of the study's number.
};

/// What a result file keeps of an estimator.
struct EstimatorOutline {
  std::string label;     ///< Unique within a cell, and free of the labels of other estimators.
  std::string identity;  ///< All that decides its numbers, canonical.
  std::string method;    ///< "rtgee", or the name of an external estimator.
  std::string display;   ///< The method as tables print it: "RTGEE", or the user's label.
  std::string correlation;
  std::string tuning;
  std::string selector;  ///< As `selector_name` gives it; empty if geesim selects nothing for it.
  /// False for a method of one's own whose entry states none. `correlation` is then only the
  /// default, which pairs it with a reference.
  bool has_correlation = true;

  /// Whether a user who writes this name means it: its label, or its method in any letter case.
  [[nodiscard]] bool answers_to(std::string_view name) const {
    return name == label || lower_case(name) == lower_case(display) || lower_case(name) == method;
  }
};

/// One estimator's fit of one replicate of one cell.
struct Record {
  std::size_t replicate = 0;  ///< From 1.
  Fit fit;
  double mspe = not_available;  ///< The row average of (fitted mean − true mean)².
  /// How long the fit took, if the run was asked to time it. It alone differs between runs.
  double seconds = not_available;
  std::vector<TestAnswer> answers;  ///< To the cell's tests that need one, if the fit converged.
  bool knows_safeguards = true;     ///< Not of an external fit, or one from an older format.
};

using RecordVisitor = std::function<void(const Record&)>;

/// Shows the visitor every record of one of a cell's estimators, in rising order of replicate.
/// It may be asked for the same estimator several times.
using RecordSource = std::function<void(std::size_t estimator, const RecordVisitor&)>;

/// A term's coefficient, which is 0 and not selected if it is not among them.
inline Coefficient coefficient_among(std::span<const Coefficient> all, std::size_t term) {
  const auto found = std::partition_point(
      all.begin(), all.end(), [term](const Coefficient& fitted) { return fitted.term < term; });
  if (found != all.end() && found->term == term) return *found;
  return {.term = term, .selected = false};
}

inline Coefficient coefficient_of(const Fit& fit, std::size_t term) {
  return coefficient_among(fit.coefficients, term);
}

/// Whether a listed coefficient counts as selected where nothing says so: in a file of an older
/// format, or from a method that lists its dropped terms too. A tie at 0 has a standard error.
inline bool looks_selected(const Coefficient& fitted) {
  return fitted.estimate != 0 || fitted.se > 0;
}

}  // namespace geesim
