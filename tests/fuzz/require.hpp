#pragma once

#include <stdexcept>
#include <string>

namespace geesim {

/// For properties that both a fuzzer and a test check: either reports an exception.
inline void require(bool holds, const char* property) {
  if (!holds) throw std::logic_error(std::string("it is not true that ") + property);
}

}  // namespace geesim
