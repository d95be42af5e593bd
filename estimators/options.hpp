#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "estimators/correlations/kinds.hpp"
#include "estimators/presets.hpp"

namespace geesim {

/// One estimator option. The study reader, its schema and `geesim fit` all work from these.
struct OptionSpec {
  enum class Kind { choice, number, names, text };

  std::string name;
  Kind kind = Kind::choice;
  std::string help;
  std::vector<std::string> choices;
  /// Throws an InputError with the value and the rule; the caller adds the place. An option of the
  /// kind `names` adds one name with each call.
  std::function<void(EstimatorOptions&, std::string_view)> set;
  /// The value as a study would write it, or "" if it is unset.
  std::function<std::string(const EstimatorOptions&)> get;
  bool spelt_at_default = true;  ///< Or else the canonical text leaves out its default.
};

/// Every option, `method` first, with the methods registered so far as its choices.
std::vector<OptionSpec> estimator_options();

/// The options as canonical text: "method=rtgee correlation=ar1 ...".
std::string spelling_of(const EstimatorOptions& options);

/// All that decides an estimator's numbers: its spelling, with defaults for the ignored options.
std::string identity_of(EstimatorOptions options);

Covariance covariance_of(const EstimatorOptions& options);

/// What selects the terms, as tables say it: "stepwise", "smooth_threshold", "scad", ... Empty if
/// nothing does, or if the method is not built in.
std::string selector_name(const EstimatorOptions& options);

/// Whether a built-in method can return an extra of this name.
bool is_built_in_extra(std::string_view name);

inline std::string name_of(Correlation correlation) {
  return std::string(kind_of(correlation).name);
}
inline std::string name_of(Tuning tuning) { return std::string(kind_of(tuning).name); }
const std::string& name_of(FitStatus status);

}  // namespace geesim
