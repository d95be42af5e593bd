#pragma once

#include <string>
#include <vector>

#include "cli/command.hpp"
#include "geesim/estimator.hpp"
#include "panel/dataset.hpp"

namespace geesim {

/// The options that say what to fit to a file, and how. The parser requires none of them; `read`
/// says which are missing.
class FitArguments {
 public:
  void declare(Arguments& arguments);

  /// Checks the options, warns of those that are ignored, and reads a file that the estimator can
  /// fit. Throws an InputError.
  Dataset read(const std::string& path);

  /// Whether any of the options was given.
  [[nodiscard]] bool any_given() const { return any_given_ || no_intercept_; }

  DataOptions data;
  EstimatorOptions estimator;

 private:
  void declare_data_options(Arguments& arguments);
  void declare_estimator_options(Arguments& arguments);

  bool no_intercept_ = false;
  bool any_given_ = false;
  std::vector<std::string> given_;  ///< The names of the estimator's options that were set.
};

}  // namespace geesim
