#pragma once

#include <string>
#include <vector>

#include "geesim/core.hpp"
#include "panel/data_options.hpp"

namespace geesim::core {

/// Settings, once they have been read.
struct Request {
  DataOptions data;
  EstimatorOptions estimator;
  std::vector<std::string> of_data;  ///< The names that were given, of each kind.
  std::vector<std::string> of_estimator;
};

/// Throws an InputError that names the setting.
Request read_settings(const Settings& settings);

/// Messages name options as the program's flags. Here "--sampling-weights" becomes
/// "`sampling_weights`".
std::string in_words_of_settings(std::string message);

}  // namespace geesim::core
