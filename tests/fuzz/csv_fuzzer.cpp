#include <cstdint>

#include "tests/fuzz/csv_properties.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  geesim::check_csv_reader({reinterpret_cast<const char*>(bytes), size});
  return 0;
}
