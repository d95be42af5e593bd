#pragma once

#include <vector>

#include "plots/drawing/chart.hpp"
#include "plots/drawing/lettering.hpp"

// gnuplot does not measure text, so the room for every label is worked out here, once for all
// formats. Positions are in points from the figure's top left corner.

namespace geesim {

/// The text width of a journal's page, and what fits above a caption.
inline constexpr double page_width = 468;
inline constexpr double page_height = 620;

/// The length of a legend's sample of a line.
inline constexpr double sample_length = 20;

struct PlacedText {
  enum class Kind { left, right, centred, upright, heading };

  std::string text;
  double x = 0;
  double y = 0;
  Kind kind = Kind::centred;
};

struct PlacedSample {
  const LegendEntry* entry = nullptr;
  double x = 0;  ///< Of its centre.
  double y = 0;
};

struct PlacedFacet {
  double left = 0;
  double right = 0;
  double top = 0;
  double bottom = 0;
  /// Those that have room, without labels where a neighbour shows the same.
  std::vector<Tick> x_ticks;
  std::vector<Tick> y_ticks;
};

struct PageLayout {
  double width = 0;
  double height = 0;
  std::vector<PlacedText> texts;
  std::vector<PlacedSample> samples;
  std::vector<PlacedFacet> facets;
};

PageLayout lay_out(const Chart& chart);

/// The chart, or if it is taller than a page, charts of whole rows named NAME-1, NAME-2, ...
std::vector<Chart> paginate(Chart chart);

}  // namespace geesim
