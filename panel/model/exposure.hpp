#pragma once

#include "panel/dataset.hpp"

namespace geesim {

/// An offset that is a column as it stands may be an exposure that lacks its logarithm. Throws an
/// InputError where no fit could follow it, and otherwise notes the doubt.
void check_exposure(Dataset& data, const DataOptions& options);

}  // namespace geesim
