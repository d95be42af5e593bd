#pragma once

#include <string>

#include "outputs/file/manifest.hpp"

namespace geesim {

/// Why `offered` has no place for all the fits of `stored`, as a short indented list. The names
/// stand for the two in its sentences.
std::string describe_mismatch(const Manifest& stored, const Manifest& offered,
                              const std::string& stored_name, const std::string& offered_name);

}  // namespace geesim
