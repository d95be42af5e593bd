#pragma once

#include <span>
#include <string>
#include <vector>

#include "scenarios/study/study.hpp"
#include "scenarios/yaml/setting.hpp"

namespace geesim {

struct Covariates;
struct MeanModel;

/// One entry, with the methods registered so far.
yaml::Shape estimator_entry_shape();

/// The key `estimators`. Its value is deferred, and left to read_estimators.
yaml::Key estimators_key();

/// What a list of estimators is read against.
struct EstimatorContext {
  const MeanModel* model = nullptr;  ///< What `keep` and `terms` may name. Null for real data.
  Variables variables;
  /// Options that a factor varies. Labels leave them out, so that an estimator has one label
  /// along the factor. A method's own are named as in "options.alpha".
  std::span<const std::string> varied_options;
  const Covariates* covariates = nullptr;  ///< What `dropout_model` may name. Null for real data.
};

/// Crosses the lists within each entry. An option that a method ignores adds to `warnings`, and
/// makes no second estimator. Throws an InputError.
std::vector<StudyEstimator> read_estimators(const yaml::Node& node, const EstimatorContext& context,
                                            std::vector<std::string>& warnings);

/// Overlays the value at a path below `estimators`: "2.constant" changes the second entry, and
/// "constant" every entry.
void assign_to_estimators(yaml::Node& estimators, const std::string& path, const yaml::Node& value);

}  // namespace geesim
