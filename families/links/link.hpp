#pragma once

#include <limits>
#include <span>

#include "geesim/panel.hpp"
#include "support/kinds.hpp"

namespace geesim {

/// The open interval in which means lie.
struct MeanRange {
  double low = -std::numeric_limits<double>::infinity();
  double high = std::numeric_limits<double>::infinity();

  [[nodiscard]] bool holds(double mean) const { return mean > low && mean < high; }
  [[nodiscard]] bool holds(MeanRange other) const { return other.low >= low && other.high <= high; }
};

struct LinkKind {
  Link id;
  std::string_view name;
  std::string_view help;
  MeanRange means;
  bool has_units = false;  ///< The predictor depends on the units of the response.
  double (*predictor)(double mean);
  double (*mean)(double predictor);
  /// μ and ∂μ/∂η for many rows. It stops short of where either would round to its limit.
  void (*invert)(std::span<const double> predictor, std::span<double> mean,
                 std::span<double> slope);
};

Kinds<LinkKind> link_kinds();

inline const LinkKind& kind_of(Link id) { return kind_with(link_kinds(), id); }

}  // namespace geesim
