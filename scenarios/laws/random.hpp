#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

namespace geesim {

/// A 64-bit hash of bytes that is the same on every machine.
std::uint64_t digest(std::string_view bytes);

/// The engine xoshiro256++ of Blackman and Vigna, with Boost.Random's distributions. Boost's own
/// engines take microseconds to seed, and a replicate opens several streams.
class Random {
 public:
  using result_type = std::uint64_t;

  /// Different keys give unrelated streams, however little they differ.
  explicit Random(const std::array<std::uint64_t, 4>& key);

  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return ~result_type{0}; }

  result_type operator()() {
    auto& [a, b, c, d] = state_;
    const result_type result = std::rotl(a + d, 23) + a;
    const result_type shifted = b << 17U;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = std::rotl(d, 45);
    return result;
  }

  /// On [0, 1).
  double uniform();
  /// One of 0, 1, ..., count − 1.
  std::size_t below(std::size_t count);
  double normal();
  void fill_normal(std::span<double> values);
  double chi_squared(double df);
  /// The successes in a whole number of trials.
  double binomial(double trials, double chance);

 private:
  std::array<std::uint64_t, 4> state_;
};

/// The random streams of one data set.
struct Streams {
  std::uint64_t seed = 0;
  std::uint64_t design = 0;  ///< The digest of the cell's identity.
  std::uint64_t replicate = 0;

  /// The same stream, from its start, whenever the purpose and the index are the same.
  [[nodiscard]] Random operator()(std::string_view purpose, std::uint64_t index = 0) const {
    return Random({seed, design, replicate, digest(purpose) + index});
  }
};

}  // namespace geesim
