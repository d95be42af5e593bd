// The only file that includes Boost.Random.
#include "scenarios/laws/random.hpp"

#include <algorithm>
#include <boost/random/binomial_distribution.hpp>
#include <boost/random/chi_squared_distribution.hpp>
#include <boost/random/normal_distribution.hpp>
#include <boost/random/uniform_01.hpp>
#include <boost/random/uniform_int_distribution.hpp>

#include "support/interruption.hpp"

namespace geesim {
namespace {

/// One step of SplitMix64: a bijection in which every input bit reaches every output bit.
std::uint64_t mix(std::uint64_t x) {
  x += 0x9e3779b97f4a7c15U;
  x = (x ^ (x >> 30U)) * 0xbf58476d1ce4e5b9U;
  x = (x ^ (x >> 27U)) * 0x94d049bb133111ebU;
  return x ^ (x >> 31U);
}

}  // namespace

std::uint64_t digest(std::string_view bytes) {
  std::uint64_t hash = bytes.size();
  for (const char byte : bytes) hash = mix(hash ^ static_cast<unsigned char>(byte));
  return hash;
}

// Each step can be undone, so no two keys share a state; after two rounds every word of the state
// depends on every word of the key.
Random::Random(const std::array<std::uint64_t, 4>& key) : state_(key) {
  for (std::size_t i = 0; i < 2 * state_.size(); ++i) {
    state_[i % 4] = mix(state_[i % 4] + mix(state_[(i + 3) % 4]));
  }
}

double Random::uniform() { return boost::random::uniform_01<double>()(*this); }

std::size_t Random::below(std::size_t count) {
  return boost::random::uniform_int_distribution<std::size_t>(0, count - 1)(*this);
}

double Random::normal() { return boost::random::normal_distribution<double>()(*this); }

// With the ziggurat inlined and the engine copied, its state stays in registers.
[[gnu::flatten]] void Random::fill_normal(std::span<double> values) {
  Random engine = *this;
  boost::random::normal_distribution<double> standard;
  constexpr std::size_t block = 1U << 16U;
  for (std::size_t first = 0; first < values.size(); first += block) {
    if (first > 0) check_interruption();
    for (double& value : values.subspan(first, std::min(block, values.size() - first))) {
      value = standard(engine);
    }
  }
  *this = engine;
}

double Random::binomial(double trials, double chance) {
  if (trials <= 0 || chance >= 1) return std::max(trials, 0.0);
  const boost::random::binomial_distribution<std::int64_t> law(static_cast<std::int64_t>(trials),
                                                               chance);
  return static_cast<double>(law(*this));
}

double Random::chi_squared(double df) {
  return boost::random::chi_squared_distribution<double>(df)(*this);
}

}  // namespace geesim
