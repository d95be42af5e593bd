#include "metrics/linearised.hpp"

#include <algorithm>
#include <cmath>

namespace geesim {
namespace {

Estimate statistic_of(Statistic statistic, std::span<const ReplicateScore> scores) {
  if (statistic == Statistic::median) {
    std::vector<double> values(scores.size());
    std::ranges::transform(scores, values.begin(), &ReplicateScore::value);
    return median(std::move(values));
  }
  Moments moments;
  for (const ReplicateScore& score : scores) moments.add(score.value);
  return statistic == Statistic::mean ? moments.mean() : moments.sd();
}

}  // namespace

// The variance of a sum of n independent parts that are centred on their own mean is estimated by
// n / (n − 1) times the sum of their squares. For two means this gives SD(differences) / √n.
double paired_error(const Linearised& one, const Linearised& other) {
  if (std::min(one.estimate.replicates, other.estimate.replicates) < 2) return not_available;
  const auto part = [](const Linearised& of, std::size_t i) {
    return i < of.parts.size() ? of.parts[i] : 0;
  };
  double squares = 0;
  for (std::size_t i = 0; i < std::max(one.parts.size(), other.parts.size()); ++i) {
    const double difference = part(one, i) - part(other, i);
    squares += difference * difference;
  }
  const auto n = static_cast<double>(std::max(one.estimate.replicates, other.estimate.replicates));
  return std::sqrt(squares * n / (n - 1));
}

// A part is the influence over n. The influence of x is x − m on a mean m, and ((x − m)² − s²) / 2s
// on an SD s. A median feels only the side on which x lies.
Linearised linearise(Statistic statistic, std::span<const ReplicateScore> scores) {
  Linearised result{statistic_of(statistic, scores)};
  const auto [value, mcse, count] = result.estimate;
  if (!std::isfinite(value)) return result;
  const auto n = static_cast<double>(count);
  const bool is_sd = statistic == Statistic::sd;
  const double centre = is_sd ? statistic_of(Statistic::mean, scores).value : value;
  for (const auto& [replicate, score] : scores) {
    const double deviation = score - centre;
    if (statistic == Statistic::mean) {
      result.add(replicate, deviation / n);
    } else if (is_sd && value > 0) {
      result.add(replicate, (deviation * deviation - value * value) / (2 * value * n));
    } else if (!is_sd && deviation != 0) {
      result.add(replicate, std::copysign(mcse / std::sqrt(n), deviation));
    }
  }
  return result;
}

}  // namespace geesim
