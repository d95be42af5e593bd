#pragma once

#include <cstddef>
#include <limits>
#include <memory>

#include "geesim/estimator.hpp"
#include "support/kinds.hpp"

namespace geesim {

class WorkingCorrelation;

struct CorrelationKind {
  Correlation id;
  std::string_view name;
  std::string_view help;
  std::string_view label;   ///< As tables head it.
  std::string_view latex;   ///< The same, if it differs.
  std::string_view option;  ///< The estimator's option that only this correlation uses.
  bool uses_times = false;
  std::size_t most_visits = std::numeric_limits<std::size_t>::max();
  std::unique_ptr<WorkingCorrelation> (*make)();  ///< Null for a rule that chooses another.
};

Kinds<CorrelationKind> correlation_kinds();

inline const CorrelationKind& kind_of(Correlation id) { return kind_with(correlation_kinds(), id); }

inline constexpr std::string_view needs_periods =
    "a nested correlation needs periods: visits: {periods: …} in a design, or --period for a file";

/// Why the correlation cannot take so many visits; empty if it can.
std::string too_many_visits(const CorrelationKind& kind, std::size_t visits);

}  // namespace geesim
