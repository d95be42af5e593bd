#pragma once

#include <cstddef>
#include <vector>

#include "geesim/panel.hpp"

namespace geesim {

/// A term that is a linear combination of earlier ones.
struct Alias {
  std::size_t term = 0;
  std::vector<std::size_t> of;  ///< Empty if the column is all zeros.
};

/// The aliased terms. With as many terms as rows or more, where aliasing is bound to occur and the
/// start screens the terms, only constant columns are reported.
std::vector<Alias> find_aliases(const Panel& panel);

}  // namespace geesim
