#include <cstdint>

#include "tests/fuzz/study_properties.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  geesim::check_study_reader({reinterpret_cast<const char*>(bytes), size});
  return 0;
}
