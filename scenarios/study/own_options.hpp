#pragma once

#include <span>
#include <string>
#include <vector>

#include "geesim/estimator.hpp"
#include "scenarios/yaml/setting.hpp"

// The key `options` of an estimator entry: the settings of a method of one's own.

namespace geesim {

yaml::Key own_options_key();

/// Whether an entry, as it is written, has a command or names a method that a program registered.
bool takes_own_options(const yaml::Node& entry);

/// Crosses the entry's estimators with the lists under `options`, which the built-in methods among
/// them do not get. Throws an InputError.
void cross_own_options(const yaml::Setting& entry, std::vector<EstimatorOptions>& all);

/// " options.alpha=0.5 options.penalty=mcp", to follow an identity.
std::string own_options_identity(const EstimatorOptions& options);

/// "alpha 0.5" for each option that a label shows: those that the entry crosses and, unless it has
/// a label, the others that are not `varied`.
std::vector<std::string> own_options_in_label(const yaml::Setting& entry,
                                              const EstimatorOptions& options,
                                              std::span<const std::string> varied);

}  // namespace geesim
