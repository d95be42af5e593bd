#pragma once

#include <cstdint>
#include <string_view>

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

}  // namespace geesim
