#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "geesim/estimator.hpp"

namespace geesim {

/// The built-in methods, then those that register_method added.
std::span<const Method> methods();

/// Throws an InputError for an unknown name.
const Method& find_method(std::string_view name);

/// Throws an InputError for options that the method cannot honour.
std::unique_ptr<Estimator> make_estimator(const EstimatorOptions& options);

}  // namespace geesim
