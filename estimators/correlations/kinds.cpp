#include "estimators/correlations/kinds.hpp"

#include <fmt/format.h>

namespace geesim {

extern const CorrelationKind independence, exchangeable, ar1, unstructured, m_dependent,
    nested_in_periods, chosen_by_qic, chosen_by_cic;

Kinds<CorrelationKind> correlation_kinds() {
  static constexpr const CorrelationKind* all[] = {
      &independence, &exchangeable,      &ar1,           &unstructured,
      &m_dependent,  &nested_in_periods, &chosen_by_qic, &chosen_by_cic};
  return all;
}

std::string too_many_visits(const CorrelationKind& kind, std::size_t visits) {
  if (visits <= kind.most_visits) return {};
  return fmt::format("an {} correlation takes at most {} visits, not {}", kind.name,
                     kind.most_visits, visits);
}

}  // namespace geesim
