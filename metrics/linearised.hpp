#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "metrics/monte_carlo.hpp"

namespace geesim {

/// A statistic with each replicate's part in its error: to first order, the error is their sum. Two
/// estimators' parts in one replicate move together, and cancel in a difference.
struct Linearised {
  Estimate estimate;
  std::vector<double> parts;  ///< By replicate; 0 beyond its end.

  void add(std::size_t replicate, double part) {
    if (parts.size() <= replicate) parts.resize(replicate + 1);
    parts[replicate] += part;
  }
};

/// The Monte Carlo error of the difference of two statistics of the same replicates.
double paired_error(const Linearised& one, const Linearised& other);

enum class Statistic { mean, median, sd };

/// A number that one replicate gave. It is never NaN.
struct ReplicateScore {
  std::size_t replicate = 0;
  double value = 0;
};

Linearised linearise(Statistic statistic, std::span<const ReplicateScore> scores);

}  // namespace geesim
