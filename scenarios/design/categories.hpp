#pragma once

#include <span>
#include <string>
#include <vector>

#include "scenarios/laws/law.hpp"

namespace geesim {

/// The levels of a categorical covariate, whose values are positions among them.
struct Categories {
  std::vector<std::string> levels;  ///< The reference first. Empty if the covariate is a number.
  std::vector<double> cumulative;   ///< The share of each level and those before it.
  bool balanced = false;

  /// The keys levels, shares and balanced.
  static std::vector<yaml::Key> keys();
  static Categories read(const yaml::Setting& column);

  /// The level whose share holds Φ(z).
  [[nodiscard]] Law law() const;

  /// The fewest subjects among whom the shares are exact, or 1 if that takes more than a hundred.
  [[nodiscard]] std::size_t block() const;

  /// Deals the levels out in random order, each as near to its share as whole numbers allow. What
  /// is left over goes by chance, so the mean shares are exact.
  void deal(Random& random, std::span<double> values) const;
};

/// Throws an InputError unless there are two or more, all different.
std::vector<std::string> read_levels(const yaml::Setting& levels);

}  // namespace geesim
