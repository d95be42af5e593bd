#pragma once

#include <optional>
#include <string>

#include "support/files.hpp"

// HDF5 notices few kinds of damage, and can crash on the rest. So every file carries a seal, its
// length and the CRC-32 of all its other bytes, which is checked before HDF5 sees the file. The
// seal is a text dataset near the start, found by its first words.

namespace geesim {

/// The text to store before anything else, for `seal` to fill in.
std::string blank_seal();

void seal(PendingFile& file);

/// What is wrong with the file, as in "it is cut short", or nothing if its seal holds.
std::optional<std::string> seal_defect(const Descriptor& file, const std::string& path);

/// False if the file is no HDF5 file, or is shorter than its seal says. HDF5 opens neither.
bool may_be_salvaged(const std::string& path);

}  // namespace geesim
