#pragma once

#include <string>
#include <string_view>

#include "geesim/panel.hpp"

namespace geesim {

struct DataFit;

/// How a robust fit's residuals depart from the family's law.
struct ResidualShape {
  std::string_view kind;  ///< "mass", "skew", "outliers" or "unclear".
  std::string finding;    ///< Completes "The residuals suggest ...".
  std::string meaning;    ///< A sentence on what each fit then estimates.
  bool is_clear = false;  ///< Clean data would hardly ever look like this.
  bool moves_centre =
      false;  ///< It is clear, and of a kind that parts a robust centre from the mean.
};

ResidualShape shape_of_residuals(const Panel& panel, const DataFit& robust);

}  // namespace geesim
