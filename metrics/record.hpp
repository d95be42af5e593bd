#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "geesim/estimator.hpp"
#include "support/text.hpp"

namespace geesim {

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
};

/// What a result file keeps of an estimator.
struct EstimatorOutline {
  std::string label;     ///< Unique within a cell, and free of the labels of other estimators.
  std::string identity;  ///< All that decides its numbers, canonical.
  std::string method;    ///< "rtgee", or the name of an external estimator.
  std::string display;   ///< The method as tables print it: "RTGEE", or the user's label.
  std::string correlation;
  std::string tuning;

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
};

using RecordVisitor = std::function<void(const Record&)>;

/// Shows the visitor every record of one of a cell's estimators, in rising order of replicate.
/// It may be asked for the same estimator several times.
using RecordSource = std::function<void(std::size_t estimator, const RecordVisitor&)>;

/// The fit's coefficient of a term, which is 0 if the term was dropped.
inline Coefficient coefficient_of(const Fit& fit, std::size_t term) {
  const auto found =
      std::partition_point(fit.coefficients.begin(), fit.coefficients.end(),
                           [term](const Coefficient& fitted) { return fitted.term < term; });
  return found != fit.coefficients.end() && found->term == term ? *found : Coefficient{term};
}

}  // namespace geesim
