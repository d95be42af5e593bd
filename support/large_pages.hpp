#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace geesim {

/// Asks the system for large pages, which are much quicker to touch first.
void prefer_large_pages(void* start, std::size_t bytes);

/// Reserves room in such pages.
void reserve_in_large_pages(std::vector<double>& values, std::size_t count);

/// Adds zeros up to `size`, within the room that was reserved. The first touch of a page costs more
/// than filling it, so threads share that.
void grow_in_place(std::vector<double>& values, std::size_t size, int threads);

/// Gives the memory of values that will not be read again back to the system.
void release_pages(std::span<double> values);

/// Empties the vector and gives its pages back at once, which free() alone need not do.
void release_pages(std::vector<double>& values);

}  // namespace geesim
