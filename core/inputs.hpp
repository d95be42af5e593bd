#pragma once

// The program's readers and designs make only sound data. A caller of the library may not, so these
// check what the rest of the core takes for granted. Each throws an InputError.

#include <cstddef>

#include "geesim/core.hpp"

namespace geesim::core {

/// Gives its number of rows.
std::size_t check_frame(const Frame& frame);

void check_design(const Design& design, const Frame& frame);

/// The lengths of its vectors, and its subjects' rows.
void check_shape(const Panel& panel);

/// That and its values.
void check_panel(const Panel& panel);

}  // namespace geesim::core
