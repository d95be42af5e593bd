#include "plots/drawing/layout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "support/text.hpp"

namespace geesim {
namespace {

using Kind = PlacedText::Kind;

constexpr double column_width = 245;  // Of a page in two columns.
constexpr double border = 5;
constexpr double gap = 9;        // Between facets.
constexpr double tick_room = 9;  // A tick, and the space before its label.
constexpr double widest_category = 150;
constexpr double bold_stretch = 1.15;

/// Every so many ticks, as many as have room for labels of the given size.
std::vector<Tick> thinned(const Axis& axis, double length, double (*size)(const Tick&)) {
  std::vector<Tick> kept;
  for (std::size_t stride = 1; stride <= axis.ticks.size(); ++stride) {
    kept.clear();
    for (std::size_t i = 0; i < axis.ticks.size(); i += stride) kept.push_back(axis.ticks[i]);
    const auto collide = [&](const Tick& a, const Tick& b) {
      const double apart = length * std::abs(axis.fraction(a.position) - axis.fraction(b.position));
      return apart < (size(a) + size(b)) / 2;
    };
    if (std::adjacent_find(kept.begin(), kept.end(), collide) == kept.end()) break;
  }
  return kept;
}

class Typesetter {
 public:
  explicit Typesetter(const Chart& chart)
      : chart_(chart),
        across_(std::clamp<std::size_t>(chart.facets.size(), 1, chart.facets_across)) {}

  PageLayout run() {
    place_columns();
    add_lines(fit_text(chart_.title, inner_width() / bold_stretch, 3), border, Kind::heading);
    place_legend();
    for (std::size_t first = 0; first < count(); first += across_) place_row(first);
    if (common_label(&Facet::x)) {
      const double left = layout_.facets.front().left;
      const double right = layout_.facets[across_ - 1].right;
      add_lines(fit_text(facet(0).x.label, right - left, 2), (left + right) / 2, Kind::centred);
    }
    if (common_label(&Facet::y)) {
      place_y_label(0, border, layout_.facets.front().top, layout_.facets.back().bottom);
    }
    if (!trim(chart_.footnote).empty()) y_ += 4;
    for (const std::string& paragraph : split(chart_.footnote, '\n')) {
      if (!paragraph.empty()) add_lines(fit_text(paragraph, inner_width(), 4), border, Kind::left);
    }
    layout_.height = std::ceil(y_ + border);
    return layout_;
  }

 private:
  [[nodiscard]] std::size_t count() const { return chart_.facets.size(); }
  [[nodiscard]] const Facet& facet(std::size_t i) const { return chart_.facets[i]; }
  [[nodiscard]] double inner_width() const { return layout_.width - 2 * border; }

  /// Whether one label serves that axis of all the facets.
  [[nodiscard]] bool common_label(Axis Facet::*axis) const {
    return std::all_of(chart_.facets.begin(), chart_.facets.end(), [&](const Facet& other) {
      return (other.*axis).label == (facet(0).*axis).label;
    });
  }
  [[nodiscard]] bool shows_x(std::size_t i) const {
    return i + across_ >= count() || facet(i).x != facet(i + across_).x;
  }
  [[nodiscard]] bool shows_y(std::size_t i) const {
    return i % across_ == 0 || facet(i).y != facet(i - 1).y;
  }
  [[nodiscard]] bool has_own_y_label(std::size_t i) const {
    return !common_label(&Facet::y) &&
           (i % across_ == 0 || facet(i).y.label != facet(i - 1).y.label);
  }

  [[nodiscard]] static Lines y_tick_lines(const Tick& tick) {
    return fit_text(tick.label, widest_category, 2);
  }
  [[nodiscard]] Lines y_label_lines(std::size_t i) const {
    const std::size_t rows = common_label(&Facet::y) ? (count() + across_ - 1) / across_ : 1;
    return fit_text(facet(i).y.label, height_of(i) * static_cast<double>(rows), 3);
  }

  [[nodiscard]] double height_of(std::size_t i) const {
    const Axis& axis = facet(i).y;
    if (!axis.categorical) return chart_.facet_height;
    double row = line_height;
    for (const Tick& tick : axis.ticks) row = std::max(row, text_height(y_tick_lines(tick)) * 1.1);
    return std::max(row * std::abs(axis.to - axis.from),
                    std::min(text_width(axis.label), chart_.facet_height));
  }

  /// The room that a facet needs on its left.
  [[nodiscard]] double gutter_of(std::size_t i) const {
    double labels = 0;
    for (const Tick& tick : facet(i).y.ticks) {
      if (shows_y(i)) labels = std::max(labels, text_width(y_tick_lines(tick)) + tick_room);
    }
    return labels + (has_own_y_label(i) ? text_height(y_label_lines(i)) + 2 : 0);
  }

  /// Labels line up within a column, unless a neighbour's long names would strand them.
  [[nodiscard]] double own_label_indent(std::size_t i) const {
    const double shared = gutters_[i % across_];
    return shared - gutter_of(i) < 2 * line_height ? shared : gutter_of(i);
  }

  void place_columns() {
    gutters_.resize(across_);
    for (std::size_t i = 0; i < count(); ++i) {
      gutters_[i % across_] = std::max(gutters_[i % across_], gutter_of(i));
    }
    double x = border + (common_label(&Facet::y) ? text_height(y_label_lines(0)) + 2 : 0);
    const auto columns = static_cast<double>(across_);
    const double taken = std::accumulate(gutters_.begin(), gutters_.end(), x + gap * columns);
    layout_.width =
        std::ceil(std::clamp(taken + columns * chart_.facet_width,
                             chart_.legend.size() > 8 ? page_width : column_width, page_width));
    const double width = (layout_.width - taken) / columns;
    layout_.facets.resize(count());
    for (std::size_t column = 0; column < across_; ++column) {
      x += gutters_[column];
      for (std::size_t i = column; i < count(); i += across_) layout_.facets[i] = {x, x + width};
      x += width + gap;
    }
  }

  void add_lines(const Lines& lines, double x, Kind kind) { y_ = add_lines_at(lines, x, y_, kind); }

  /// Returns the height at which they end.
  double add_lines_at(const Lines& lines, double x, double y, Kind kind) {
    for (const std::string& line : lines) {
      layout_.texts.push_back({line, x, y + line_height / 2, kind});
      y += line_height;
    }
    return y;
  }

  void place_legend() {
    if (chart_.legend.empty()) return;
    double x = border;
    y_ += 3;
    for (const LegendEntry& entry : chart_.legend) {
      const double sample = entry.line ? sample_length : line_height;
      const Lines label = fit_text(entry.label, inner_width() - sample - 3, 1);
      const double width = sample + 3 + text_width(label);
      if (x > border && x + width > layout_.width - border) {
        x = border;
        y_ += line_height + 1;
      }
      layout_.samples.push_back({&entry, x + sample / 2, y_ + line_height / 2});
      add_lines_at(label, x + sample + 3, y_, Kind::left);
      x += width + gap;
    }
    y_ += line_height;
  }

  void place_y_label(std::size_t i, double x, double top, double bottom) {
    for (const std::string& line : y_label_lines(i)) {
      layout_.texts.push_back({line, x + line_height / 2, (top + bottom) / 2, Kind::upright});
      x += line_height;
    }
  }

  void place_ticks(std::size_t i) {
    PlacedFacet& placed = layout_.facets[i];
    const double width = placed.right - placed.left;
    // A label may reach halfway to the next facet, and no further.
    Axis x = facet(i).x;
    std::erase_if(x.ticks, [&](const Tick& tick) {
      const double at = x.fraction(tick.position);
      return text_width(tick.label) / 2 > width * std::min(at, 1 - at) + gap / 2 - 1;
    });
    placed.x_ticks = thinned(x, width, [](const Tick& tick) { return text_width(tick.label) + 4; });
    for (Tick& tick : placed.x_ticks) tick.label = shows_x(i) ? tick.label : "";

    const Axis& y = facet(i).y;
    const double height = placed.bottom - placed.top;
    placed.y_ticks =
        y.categorical ? y.ticks : thinned(y, height, [](const Tick&) { return line_height + 1; });
    for (Tick& tick : placed.y_ticks) {
      // gnuplot cuts a long tick label short, so names are set as text.
      if (y.categorical && shows_y(i)) {
        const Lines lines = y_tick_lines(tick);
        const double middle = placed.bottom - height * y.fraction(tick.position);
        add_lines_at(lines, placed.left - tick_room / 2, middle - text_height(lines) / 2,
                     Kind::right);
      }
      if (y.categorical || !shows_y(i)) tick.label.clear();
    }
  }

  /// Returns the height at which the facet's labels end.
  double place_facet(std::size_t i, const Lines& title, double top) {
    PlacedFacet& placed = layout_.facets[i];
    const double centre = (placed.left + placed.right) / 2;
    const double width = placed.right - placed.left;
    placed.top = top;
    placed.bottom = top + height_of(i);
    add_lines_at(title, centre, top - 2 - text_height(title), Kind::centred);
    place_ticks(i);
    if (has_own_y_label(i)) place_y_label(i, placed.left - own_label_indent(i), top, placed.bottom);
    for (const Note& note : facet(i).notes) {
      const Lines lines = fit_text(note.text, width - 4, 2);
      const double y = placed.bottom - note.y * height_of(i) - text_height(lines) / 2;
      add_lines_at(lines, placed.left + note.x * width, y, Kind::centred);
    }
    if (!shows_x(i)) return placed.bottom;
    const double below =
        placed.bottom + (facet(i).x.ticks.empty() ? 3 : line_height + tick_room - 1);
    if (common_label(&Facet::x)) return below;
    return add_lines_at(fit_text(facet(i).x.label, width, 2), centre, below, Kind::centred);
  }

  void place_row(std::size_t first) {
    std::vector<Lines> titles;
    double top = 0;
    for (std::size_t i = first; i < std::min(first + across_, count()); ++i) {
      titles.push_back(
          fit_text(facet(i).title, layout_.facets[i].right - layout_.facets[i].left, 3));
      top = std::max(top, y_ + gap + text_height(titles.back()));
    }
    for (std::size_t k = 0; k < titles.size(); ++k) {
      y_ = std::max(y_, place_facet(first + k, titles[k], top));
    }
  }

  const Chart& chart_;
  std::size_t across_;
  PageLayout layout_;
  std::vector<double> gutters_;  ///< Of each column.
  double y_ = border;            ///< Where the next thing goes.
};

}  // namespace

PageLayout lay_out(const Chart& chart) { return Typesetter(chart).run(); }

std::vector<Chart> paginate(Chart chart) {
  if (chart.facets.empty()) return {};
  const PageLayout whole = lay_out(chart);
  const std::size_t rows = (chart.facets.size() + chart.facets_across - 1) / chart.facets_across;
  if (whole.height <= page_height || rows == 1 || chart.one_page) return {std::move(chart)};
  const double body = whole.facets.back().bottom - whole.facets.front().top;
  const double room = std::max(page_height - (whole.height - body), 0.0);
  const auto fitting = static_cast<std::size_t>(room / body * static_cast<double>(rows));
  const std::size_t per_page = std::max<std::size_t>(fitting, 1) * chart.facets_across;
  std::vector<Facet> facets = std::exchange(chart.facets, {});
  std::vector<Chart> pages((facets.size() + per_page - 1) / per_page, chart);
  for (std::size_t i = 0; i < facets.size(); ++i) {
    pages[i / per_page].facets.push_back(std::move(facets[i]));
  }
  for (std::size_t p = 0; p < pages.size(); ++p) {
    pages[p].name += fmt::format("-{}", p + 1);
    if (!chart.title.empty()) pages[p].title += fmt::format(" ({} of {})", p + 1, pages.size());
  }
  return pages;
}

}  // namespace geesim
