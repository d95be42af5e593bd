#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "outputs/results.hpp"
#include "plots/drawing/chart.hpp"

namespace geesim {

inline constexpr const char* dark_grey = "#555555";
inline constexpr const char* light_grey = "#B4B4B4";

/// A look that no built-in method has. The first 42 all differ.
Style spare_style(std::size_t number);

/// One look for each method, in Okabe and Ito's colours, which the colour-blind can tell apart.
/// Markers and dashes do the same in grey. Built-in methods always look the same; others get their
/// look by their order in the studies.
class Palette {
 public:
  explicit Palette(std::span<const Results> studies = {});

  /// `display` is the method as tables print it.
  [[nodiscard]] Style style_of(const std::string& display) const;

 private:
  std::vector<std::string> others_;
};

}  // namespace geesim
