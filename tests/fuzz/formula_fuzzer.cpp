#include <cstdint>

#include "tests/fuzz/formula_properties.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  geesim::check_formula_parser({reinterpret_cast<const char*>(bytes), size});
  return 0;
}
