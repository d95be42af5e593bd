#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <utility>

#include "runs/solve/search.hpp"
#include "runs/solve/variants.hpp"

namespace geesim {

/// The values of a key among which to search in one cell. The search sees a value's distance x from
/// an origin: from 0, or from the coefficient at which the tested effect vanishes.
struct KeyRange {
  /// `bounds` are the user's. Throws an InputError if the key can take no value within them.
  KeyRange(Variants& variants, std::size_t base, const std::string& test,
           std::optional<std::pair<double, double>> bounds);

  /// As a study would write it, so that equal values are equal numbers.
  [[nodiscard]] double value_at(double x) const;

  double origin = 0;
  double sign = 1;
  SearchSpace space;
  bool has_no_effect = false;  ///< The null hypothesis holds, whatever the key's value.
};

}  // namespace geesim
