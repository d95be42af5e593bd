#pragma once

#include <cstdint>
#include <string_view>

#include "metrics/record.hpp"

namespace geesim {

/// FNV-1a over a sequence of texts. Result files hold its values, so it never changes.
class Fingerprint {
 public:
  Fingerprint& add(std::string_view text) {
    for (const char c : text) add_byte(static_cast<unsigned char>(c));
    add_byte(0xff);  // No UTF-8 text has this byte, so it keeps "ab", "c" apart from "a", "bc".
    return *this;
  }
  [[nodiscard]] std::uint64_t value() const { return state_; }

 private:
  void add_byte(std::uint64_t byte) { state_ = (state_ ^ byte) * 0x100000001b3; }

  std::uint64_t state_ = 0xcbf29ce484222325;
};

/// A series is one estimator's fits of one design, replicate by replicate. Its key depends on
/// nothing else, so stored fits are found again however a study is extended, relabelled or ordered.
using SeriesKey = std::uint64_t;

inline SeriesKey series_key(const CellOutline& cell, const EstimatorOutline& estimator) {
  return Fingerprint().add(cell.identity).add(estimator.identity).value();
}

}  // namespace geesim
