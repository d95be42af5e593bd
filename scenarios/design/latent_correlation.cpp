#include "scenarios/design/latent_correlation.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "numerics/quantiles.hpp"

namespace geesim {
namespace {

constexpr double correlation_tolerance = 1e-6;
constexpr double largest_latent = 0.999;  // The series then takes some 8,000 terms.

}  // namespace

LatentCorrelation::Expansion::Expansion(const LawPoints& law) {
  std::vector<std::size_t> order(law.value.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t i) { return law.value[i]; });
  const double total = std::accumulate(law.mass.begin(), law.mass.end(), 0.0);
  const double mean =
      std::inner_product(law.mass.begin(), law.mass.end(), law.value.begin(), 0.0) / total;
  double variance = 0;
  for (const std::size_t i : order) variance += law.mass[i] * std::pow(law.value[i] - mean, 2);
  variance /= total;

  double below = 0;
  for (std::size_t k = 1; k < order.size() && variance > 0; ++k) {
    below += law.mass[order[k - 1]] / total;
    if (below <= 0 || below >= 1) continue;
    const double t = threshold_.emplace_back(normal_quantile(below));
    const double jump = law.value[order[k]] - law.value[order[k - 1]];
    current_.push_back(jump * std::exp(-t * t / 2) / std::sqrt(2 * std::numbers::pi * variance));
  }
  previous_.resize(current_.size());
}

// With h_k = He_k / √k!, the recurrence is h_k = (t h_(k−1) − √(k − 1) h_(k−2)) / √k.
void LatentCorrelation::Expansion::extend(std::size_t k) {
  while (coefficient.size() < k) {
    const auto known = static_cast<double>(coefficient.size());
    const double back = std::sqrt(known);
    const double shrink = 1 / std::sqrt(known + 1);
    double sum = 0;
    for (std::size_t i = 0; i < threshold_.size(); ++i) {
      sum += current_[i];
      previous_[i] = (threshold_[i] * current_[i] - back * previous_[i]) * shrink;
    }
    current_.swap(previous_);
    variance_left_ -= std::pow(coefficient.emplace_back(sum * shrink), 2);
    rest.push_back(std::sqrt(std::max(variance_left_, 0.0)));
  }
}

LatentCorrelation::Expansion& LatentCorrelation::expansion_at(double mean) {
  if (const auto known = expansions_.find(mean); known != expansions_.end()) return known->second;
  LawPoints law;
  if (family_.outcomes == Outcomes::binary || mean == 0) {
    law = {.value = {0, 1}, .mass = {1 - mean, mean}};
  } else {
    family_.tabulate(mean, dispersion_, law);
  }
  return expansions_.emplace(mean, Expansion(law)).first->second;
}

// By Cauchy and Schwarz, what follows a term is at most the next power times the two rests.
std::pair<double, double> LatentCorrelation::series(Expansion& a, Expansion& b, double r) {
  double value = 0;
  double slope = 0;
  double power = 1;
  for (std::size_t k = 0;; ++k) {
    a.extend(k + 1);
    b.extend(k + 1);
    const double term = a.coefficient[k] * b.coefficient[k] * power;
    slope += static_cast<double>(k + 1) * term;
    value += r * term;
    power *= r;
    if (std::abs(power) * a.rest[k] * b.rest[k] < correlation_tolerance / 4) return {value, slope};
  }
}

// Newton's method within a bracket, on the size of r. The far end is tried only if a step passes
// it.
LatentCorrelation::Solution LatentCorrelation::invert(Expansion& a, Expansion& b, double target) {
  const double sign = target < 0 ? -1 : 1;
  double low = 0;
  double high = 1;
  double size = std::min(std::abs(target), largest_latent);
  for (;;) {
    const auto [value, slope] = series(a, b, sign * size);
    const double excess = sign * (value - target);
    if (std::abs(excess) < correlation_tolerance || high - low < 1e-12)
      return {sign * size, target};
    if (excess < 0 && size == largest_latent) return {sign * size, value, false};
    (excess < 0 ? low : high) = size;
    const double next = size - excess / slope;
    size = std::min(next > low && next < high ? next : (low + high) / 2, largest_latent);
  }
}

LatentCorrelation::Solution LatentCorrelation::solve(double one_mean, double other_mean,
                                                     double target) {
  if (target == 0) return {};
  // The law of a positive response has the same shape at every mean.
  if (family_.outcomes == Outcomes::positive) one_mean = other_mean = 1;
  constexpr std::size_t most_remembered = 4096;
  if (expansions_.size() > most_remembered) expansions_.clear();
  if (solutions_.size() > most_remembered) solutions_.clear();
  const auto [place, is_new] = solutions_.try_emplace({one_mean, other_mean, target});
  if (is_new) place->second = invert(expansion_at(one_mean), expansion_at(other_mean), target);
  return place->second;
}

}  // namespace geesim
