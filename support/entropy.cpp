#include "support/entropy.hpp"

#include <unistd.h>

#include <random>

namespace geesim {

std::uint64_t fresh_bits() {
  std::uint64_t bits = 0;
  if (::getentropy(&bits, sizeof bits) == 0) return bits;
  std::random_device device("/dev/urandom");  // A kernel before 3.17.
  return std::uniform_int_distribution<std::uint64_t>()(device);
}

}  // namespace geesim
