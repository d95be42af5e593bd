#include "plots/study/palette.hpp"

#include <algorithm>
#include <iterator>

#include "outputs/tables/labels.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

struct Look {
  const char* method;
  const char* colour;
  Marker marker;
  int dash;
};

constexpr Look built_in[] = {
    {"sgee", "#000000", Marker::open_circle, 3}, {"rsgee", "#0072B2", Marker::triangle, 2},
    {"ersgee", "#009E73", Marker::square, 4},    {"rtgee", "#D55E00", Marker::diamond, 1},
    {"gee", "#56B4E9", Marker::circle, 5},       {"pgee", "#CC79A7", Marker::wedge, 2},
    {"oracle", "#E69F00", Marker::star, 5}};

// Six markers that no built-in method has, against seven colours, make 42 more looks.
constexpr Marker other_markers[] = {Marker::open_square,  Marker::open_triangle, Marker::cross,
                                    Marker::open_diamond, Marker::open_wedge,    Marker::plus};

const Look* built_in_look(const std::string& display) {
  for (const Look& look : built_in) {
    if (lower_case(display) == look.method) return &look;
  }
  return nullptr;
}

}  // namespace

Palette::Palette(std::span<const Results> studies) {
  for (const Results& results : studies) {
    for (const std::string& display : distinct(results, &EstimatorOutline::display)) {
      if (built_in_look(display) == nullptr) position_in(others_, display);
    }
  }
}

Style Palette::style_of(const std::string& display) const {
  if (const Look* look = built_in_look(display)) return {look->colour, look->marker, look->dash};
  return spare_style(std::find(others_.begin(), others_.end(), display) - others_.begin());
}

Style spare_style(std::size_t number) {
  const Look& lender = built_in[(number + 1) % std::size(built_in)];
  return {lender.colour, other_markers[number % std::size(other_markers)],
          static_cast<int>(number % 5) + 1};
}

}  // namespace geesim
