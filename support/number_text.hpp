#pragma once

#include <charconv>
#include <concepts>

namespace geesim {

/// std::from_chars, which libc++ lacks for doubles before its version 20.
std::from_chars_result read_number(const char* first, const char* last, double& value);

template <std::integral Whole>
std::from_chars_result read_number(const char* first, const char* last, Whole& value) {
  return std::from_chars(first, last, value);
}

/// What stands in for it there. It is slower, and is built everywhere so that it is tested.
std::from_chars_result read_number_by_stream(const char* first, const char* last, double& value);

}  // namespace geesim
