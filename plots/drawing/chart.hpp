#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "geesim/estimator.hpp"
#include "plots/drawing/axis.hpp"

// What a figure shows, with no word on where things go or on gnuplot. Lengths are in points.

namespace geesim {

/// gnuplot's point types.
enum class Marker {
  none = 0,
  plus,
  cross,
  star,
  open_square,
  square,
  open_circle,
  circle,
  open_triangle,
  triangle,
  open_wedge,
  wedge,
  open_diamond,
  diamond
};

struct Style {
  std::string colour = "#000000";
  Marker marker = Marker::none;
  int dash = 1;     ///< gnuplot's dash type; 1 is solid.
  double size = 1;  ///< Scales markers and lines.
};

/// A row of the figure's data. The ranges that it has are drawn as bars through it.
struct Datum {
  double x = not_available;
  double y = not_available;
  double x_low = not_available;
  double x_high = not_available;
  double y_low = not_available;
  double y_high = not_available;
  std::vector<std::string> cells;  ///< CSV cells under Chart::columns: what the datum stands for.
};

/// A datum of a series of bars, which rises from 0.
inline Datum bar_at(double x, double height, double width = 0.7) {
  return {x, height, x - width / 2, x + width / 2, 0, height};
}

struct DataSeries {
  enum class Shape {
    points,
    line,
    steps,  ///< Each datum holds its height from its x_low to the next one's.
    boxes,  ///< The two ranges span a box.
    bars,   ///< The same, filled.
    hidden  ///< In the data only.
  };

  Style style;
  Shape shape = Shape::points;
  std::vector<Datum> data;
  std::optional<double> stems_from;  ///< A faint line runs from this x to each datum.
  bool faint_bars = false;
  /// It is drawn this share of the x axis to the right of where its data are.
  double shift = 0;
  std::size_t marker_spacing = 1;  ///< A marker at every so many data.
};

/// A dashed line of reference, in the units of the axes.
struct Guide {
  double x0, y0, x1, y1;
};

/// The look of every guide, for a legend.
inline Style guide_style() { return {"#555555", Marker::none, 2, 0.8}; }

/// Text centred within a facet, at fractions of its width and height.
struct Note {
  std::string text;
  double x = 0.5;
  double y = 0.5;
};

/// One panel of a figure.
struct Facet {
  std::string title;
  Axis x;
  Axis y;
  std::vector<DataSeries> series;
  std::vector<Guide> guides;
  std::vector<Note> notes;

  void add_horizontal_guide(double at) { guides.push_back({x.from, at, x.to, at}); }
  void add_vertical_guide(double at) { guides.push_back({at, y.from, at, y.to}); }
  /// Shifts the series a little apart, so that their bars do not cover each other.
  void dodge();
};

struct LegendEntry {
  std::string label;
  Style style;
  bool line = false;
};

struct Chart {
  std::string name;  ///< Of its files, without an extension.
  std::string title;
  std::string caption;   ///< How to read it. It goes into the script, so it holds no user's text.
  std::string footnote;  ///< Printed on the figure. A line feed parts its paragraphs.
  std::vector<LegendEntry> legend;
  std::vector<std::string> columns;
  std::vector<Facet> facets;  ///< Row after row.
  std::size_t facets_across = 1;
  double facet_width = 200;  ///< Less if the page is too narrow.
  double facet_height = 110;
  bool one_page = false;  ///< Its facets are read together, however tall they are.
};

}  // namespace geesim
