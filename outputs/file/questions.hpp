#pragma once

#include "outputs/file/manifest.hpp"

// What a study asks of its fits, as a file keeps it: its tests and own metrics, the user's
// published values, and the search of `solve`. A study that has none of a kind has no such
// datasets.

namespace geesim {

void write_questions(hdf5::File& file, const Manifest& manifest);

/// Into a manifest that has its cells.
void read_questions(const hdf5::File& file, Manifest& manifest);

}  // namespace geesim
