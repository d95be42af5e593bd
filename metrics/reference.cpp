#include "metrics/reference.hpp"

#include <algorithm>
#include <tuple>

#include "support/text.hpp"

namespace geesim {

std::optional<std::size_t> reference_of(const CellOutline& cell,
                                        const std::vector<EstimatorOutline>& estimators,
                                        std::size_t estimator) {
  const EstimatorOutline& own = estimators[estimator];
  const auto may_serve = [&](const EstimatorOutline& other) {
    if (!cell.references.empty()) return std::ranges::count(cell.references, other.label) > 0;
    return other.method == "sgee" && other.correlation == own.correlation &&
           other.tuning == own.tuning;
  };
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

}  // namespace geesim
