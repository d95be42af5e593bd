#pragma once

#include <cstddef>
#include <string>

#include "outputs/results.hpp"

namespace geesim {

struct Repair {
  Results results;  ///< Of the new file.
  std::size_t kept_fits = 0;
  std::size_t dropped_fits = 0;
  bool by_summary = false;  ///< The file is of format 1, which has no checksums.
};

/// What to do about a result file whose seal is broken. It names `repair` only if that may help.
std::string advice_on_damage(const std::string& path);

/// Writes the sound fits of a file whose seal may be broken to a new file. Throws an InputError if
/// that exists, or if nothing can be trusted.
Repair repair_file(const std::string& path, const std::string& destination);

}  // namespace geesim
