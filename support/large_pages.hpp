#pragma once

#include <cstddef>
#include <vector>

namespace geesim {

/// Reserves room, and asks the system for large pages, which are much quicker to touch first.
void reserve_in_large_pages(std::vector<double>& values, std::size_t count);

/// Empties the vector and gives its pages back at once, which free() alone need not do.
void release_pages(std::vector<double>& values);

}  // namespace geesim
