#pragma once

#include <span>
#include <string>
#include <vector>

#include "outputs/results.hpp"

namespace geesim {

/// Loads each result, and warns of parts that cannot be used. Output that has no place for a note,
/// such as CSV, asks for a warning of a partial run too.
std::vector<Results> load_and_warn(std::span<const std::string> paths,
                                   bool warn_if_partial = false);

}  // namespace geesim
