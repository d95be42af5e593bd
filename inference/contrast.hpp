#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "inference/wald_tests.hpp"

// Questions about several coefficients at once, for a study's `tests` and for `geesim fit`. They
// are answered from Fit::for_inference() and Fit::covariance. A term that the fit dropped counts
// as 0, with no variance.

namespace geesim {

class ModelMatrix;

/// A weighted sum of coefficients, plus a constant.
struct Contrast {
  struct Weight {
    std::size_t term = 0;  ///< Position in Panel::terms.
    double weight = 1;
    /// Terms whose means in the data multiply the weight. Only in a joint hypothesis.
    std::vector<std::size_t> at_mean_of;
  };

  std::vector<Weight> weights;
  double constant = 0;

  /// Its value at these coefficients, one for each of the panel's terms.
  [[nodiscard]] double value(std::span<const double> coefficients) const;
};

/// Reads "arm=drug + 12 * arm=drug:time". Throws an InputError with the cause and the nearest name.
Contrast read_contrast(std::string_view text, std::span<const Term> terms);

/// The contrast as a coefficient. It is selected if any of its terms is. It has no standard error
/// if all of them were dropped, or if it needs a covariance that the fit lacks. Its degrees of
/// freedom are the least of its terms'.
Coefficient estimate_contrast(const Contrast& contrast, const Fit& fit);

/// The same, with the degrees of freedom that the design gives it.
Coefficient estimate_contrast(const Contrast& contrast, const Fit& fit, const Panel& panel,
                              const EstimatorOptions& options);

/// The contrast's terms of which the fit has no estimate.
std::vector<std::size_t> dropped_from(const Contrast& contrast, const Fit& fit);

/// That several contrasts are all 0.
struct JointHypothesis {
  std::string label;
  std::vector<Contrast> rows;
};

/// Reads terms and columns joined by "+", as in "arm + arm:factor(time)", or contrasts separated by
/// commas. Given the model, a term is averaged over the variables with which it interacts, as by
/// R's emmeans::joint_tests. Throws an InputError with the cause and the nearest name.
JointHypothesis read_joint(std::string_view text, std::span<const Term> terms,
                           const ModelMatrix* model = nullptr);

/// One for each term that its coefficients' own tests do not serve: it has several columns, or is a
/// factor that interacts with another.
std::vector<JointHypothesis> usual_hypotheses(std::span<const Term> terms,
                                              const ModelMatrix* model = nullptr);

/// Wald's test, referred to Hotelling's law where the coefficients have t laws. It has no degrees
/// of freedom if all of its terms were dropped.
JointTest test_jointly(const JointHypothesis& hypothesis, const Fit& fit, const Panel& panel,
                       const EstimatorOptions& options);

}  // namespace geesim
