#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace geesim {

/// A factor's levels, the reference first, and the key by which each is known in the data.
struct Coding {
  std::vector<std::string> levels;
  std::vector<double> keys;
};

/// How cut(), factor() and relevel() make levels of a value, in that order.
struct Categoriser {
  std::vector<double> breaks;  ///< Rising. Empty unless the value is cut.
  std::size_t intervals = 0;   ///< Of equal width, in place of breaks.
  bool closed_right = true;
  bool includes_end = false;  ///< R's include.lowest.

  std::vector<std::string> levels;  ///< Those that are wanted, in their order; by default all.
  std::vector<std::string> labels;  ///< New names for them.
  std::string reference;            ///< By name, or
  std::size_t reference_place = 0;  ///< by its place from 1.

  std::vector<double> seen;  ///< The keys that the data have, rising, once they are known.

  [[nodiscard]] bool cuts() const { return intervals > 0 || !breaks.empty(); }
  [[nodiscard]] bool rearranges() const {
    return !levels.empty() || !labels.empty() || !reference.empty() || reference_place > 0;
  }

  /// The position of a value's interval, or −1 if it has none. If nothing is cut, the value itself.
  [[nodiscard]] double key_of(double value) const;

  /// Takes any breaks that it lacks from these values, and notes which keys occur.
  void learn(std::span<const double> values);

  /// The intervals, named as R names them.
  [[nodiscard]] Coding interval_coding() const;

  /// The levels that are wanted and seen, in their order. Throws an InputError that begins with
  /// `label`.
  [[nodiscard]] Coding arranged(Coding coding, std::string_view label) const;
};

}  // namespace geesim
