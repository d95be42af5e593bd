#include "metrics/reference.hpp"

#include <algorithm>
#include <tuple>

#include "support/text.hpp"

namespace geesim {
namespace {

template <typename Predicate>
std::optional<std::size_t> likest(const std::vector<EstimatorOutline>& estimators,
                                  std::size_t estimator, Predicate may_serve) {
  const EstimatorOutline& own = estimators[estimator];
  if (may_serve(own)) return estimator;
  const std::vector<std::string> options = split(own.identity, ' ');
  const auto likeness = [&](const EstimatorOutline& other) {
    std::ptrdiff_t alike = 0;
    for (const std::string& option : split(other.identity, ' ')) {
      alike += std::ranges::count(options, option);
    }
    return std::tuple(other.correlation == own.correlation, other.tuning == own.tuning, alike);
  };
  std::optional<std::size_t> reference;
  for (std::size_t i = 0; i < estimators.size(); ++i) {
    if (!may_serve(estimators[i])) continue;
    if (!reference || likeness(estimators[i]) > likeness(estimators[*reference])) reference = i;
  }
  return reference;
}

}  // namespace

std::optional<std::size_t> likest_among(std::span<const std::string> labels,
                                        const std::vector<EstimatorOutline>& estimators,
                                        std::size_t estimator) {
  return likest(estimators, estimator, [&](const EstimatorOutline& other) {
    return std::ranges::count(labels, other.label) > 0;
  });
}

std::optional<std::size_t> reference_of(const CellOutline& cell,
                                        const std::vector<EstimatorOutline>& estimators,
                                        std::size_t estimator) {
  if (!cell.references.empty()) return likest_among(cell.references, estimators, estimator);
  const EstimatorOutline& own = estimators[estimator];
  return likest(estimators, estimator, [&](const EstimatorOutline& other) {
    return other.method == "sgee" && other.correlation == own.correlation &&
           other.tuning == own.tuning;
  });
}

}  // namespace geesim
