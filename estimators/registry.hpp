#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "geesim/estimator.hpp"

namespace geesim {

/// The built-in methods, then those that register_method added.
std::span<const Method> methods();

bool is_built_in(const std::string& name);

/// Throws an InputError for an unknown name.
const Method& find_method(std::string_view name);

/// Throws an InputError for options that the method cannot honour.
std::unique_ptr<Estimator> make_estimator(const EstimatorOptions& options);

/// "GEE ignores 'lambda'", if that option can have no effect beside the others. A method that is
/// not built in is taken to use them all.
std::optional<std::string> why_ignored(const EstimatorOptions& options, std::string_view option);

/// Whether a built-in method is bound to fit all terms.
bool keeps_every_term(const EstimatorOptions& options);

struct DataSize {
  double rows = 0;  ///< Their mean, where they vary.
  std::size_t terms = 0;
  std::size_t visits = 0;  ///< Of the longest subject.
  Family family = Family::gaussian;
  bool periods = true;  ///< False if the rows are known to have none.
};

/// Why a built-in method cannot fit any data of that size, if it cannot.
std::optional<std::string> obstacle_to(const EstimatorOptions& options, const DataSize& size);

}  // namespace geesim
