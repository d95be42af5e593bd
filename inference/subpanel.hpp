#pragma once

#include <cstddef>
#include <vector>

#include "geesim/panel.hpp"

namespace geesim {

using Positions = std::vector<std::size_t>;

/// 0, 1, ..., count − 1.
Positions positions_below(std::size_t count);

/// A copy of some of a panel's subjects and terms.
Panel subpanel(const Panel& panel, const Positions& subjects, const Positions& terms);

}  // namespace geesim
