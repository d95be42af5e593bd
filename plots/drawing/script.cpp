#include "plots/drawing/script.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "outputs/format/markup.hpp"
#include "plots/drawing/fonts.hpp"
#include "plots/drawing/layout.hpp"
#include "support/csv_writer.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using Shape = DataSeries::Shape;

const std::string extensions[] = {"svg", "pdf", "png"};

/// A gnuplot string that stays text. Within double quotes gnuplot would run `commands` and read
/// escapes, and its SVG writer lets "&#x" through as markup.
std::string quoted(std::string_view text) {
  std::string literal = "\"";
  for (const char c : single_line(text)) {
    if (c == '#' && literal.ends_with('&')) literal += "\u200B";
    if (c == '\\' || c == '`' || c == '@') {
      literal += fmt::format("\\{:o}", static_cast<int>(c));
    } else if (c == '"') {
      literal += "\\\"";
    } else {
      literal += c;
    }
  }
  return literal + '"';
}

/// The terminals differ in their units; these scales give all three the same look.
std::string terminal(ImageFormat format, const PageLayout& layout) {
  const std::string text =
      fmt::format("noenhanced font 'sans-serif,{}' background 'white'", font_size);
  if (format == ImageFormat::pdf) {
    return fmt::format(
        "set terminal pdfcairo size {:.3f}in,{:.3f}in {} fontscale 0.75\n"
        "marker = 0.8; line = 1.5\n",
        layout.width / 72, layout.height / 72, text);
  }
  if (format == ImageFormat::png) {
    return fmt::format(
        "set terminal pngcairo size {:.0f},{:.0f} {} fontscale 3.125 dashlength 0.7  # 300 dpi\n"
        "marker = 3.4; line = 3.1\n",
        layout.width * 300 / 72, layout.height * 300 / 72, text);
  }
  return fmt::format(
      "set terminal svg size {:.0f},{:.0f} {} fontscale 1.333 dashlength 1.4\n"
      "marker = 1.05; line = 1\n",
      layout.width * 96 / 72, layout.height * 96 / 72, text);
}

std::string screen(const PageLayout& layout, double x, double y) {
  return fmt::format("screen {:.4f},{:.4f}", x / layout.width, 1 - y / layout.height);
}

std::string pen(const Style& style, double width = 1) {
  return fmt::format("lc rgb '{}' lw {:.2g}*line", style.colour, width * style.size);
}

std::string dashed_pen(const Style& style) {
  return fmt::format("{} dt {}", pen(style, 1.2), style.dash);
}

std::string marker(const Style& style) {
  // At one size a square looks largest and a triangle smallest.
  const bool square = style.marker == Marker::square || style.marker == Marker::open_square;
  const bool round = style.marker == Marker::circle || style.marker == Marker::open_circle;
  const double even = square ? 0.9 : round ? 1 : 1.2;
  return fmt::format("{} pt {} ps {:.2g}*marker", pen(style), static_cast<int>(style.marker),
                     even * style.size);
}

std::string lettering(const PageLayout& layout) {
  constexpr const char* placements[] = {"left", "right", "center", "center rotate by 90",
                                        "left font 'sans-serif Bold,8'"};
  std::string script = "\n# Titles, labels and the legend\n";
  for (const PlacedText& text : layout.texts) {
    script += fmt::format("set label {} at {} {} front\n", quoted(text.text),
                          screen(layout, text.x, text.y), placements[static_cast<int>(text.kind)]);
  }
  for (const auto& [entry, x, y] : layout.samples) {
    if (entry->line) {
      script += fmt::format("set arrow from {} to {} nohead {}\n",
                            screen(layout, x - sample_length / 2, y),
                            screen(layout, x + sample_length / 2, y), dashed_pen(entry->style));
    }
    if (entry->style.marker == Marker::none) continue;
    script += fmt::format("set label '' at {} point {} front\n", screen(layout, x, y),
                          marker(entry->style));
  }
  return script;
}

std::string axis_settings(char name, const Axis& axis, const std::vector<Tick>& ticks) {
  std::string script =
      fmt::format("unset logscale {0}; set {0}range [{1:.17g}:{2:.17g}]", name, axis.from, axis.to);
  if (axis.logarithmic) script += fmt::format("; set logscale {}", name);
  if (ticks.empty()) return script + fmt::format("\nunset {}tics\n", name);
  std::vector<std::string> entries;
  for (const Tick& tick : ticks) {
    std::string format;  // gnuplot takes a tick's label as a format.
    for (const char c : tick.label) format += c == '%' ? "%%" : std::string(1, c);
    entries.push_back(fmt::format("{} {:.15g}", quoted(format), tick.position));
  }
  return script + fmt::format("\nset {}tics out nomirror scale 0.5 tc 'black' offset {} ({})\n",
                              name, name == 'x' ? "0,0.2" : "0.4,0", join(entries, ", "));
}

bool has(const DataSeries& series, double Datum::*value) {
  return std::any_of(series.data.begin(), series.data.end(),
                     [value](const Datum& datum) { return std::isfinite(datum.*value); });
}

/// The clauses of a plot command. Bars go behind the markers of every series.
struct Clauses {
  std::vector<std::string> back;
  std::vector<std::string> front;
};

/// Where gnuplot is to put a datum along the x axis.
std::string shifted_x(const DataSeries& series, const Axis& axis) {
  if (series.shift == 0) return "X";
  return axis.logarithmic
             ? fmt::format("(column(X)*{:.6g})", std::pow(axis.to / axis.from, series.shift))
             : fmt::format("(column(X){:+.6g})", series.shift * (axis.to - axis.from));
}

void add_clauses(const DataSeries& series, const Axis& axis, std::size_t first, Clauses& clauses) {
  if (series.shape == Shape::hidden || !has(series, &Datum::x) || !has(series, &Datum::y)) return;
  const auto clause = [&](const std::string& columns, const std::string& look,
                          std::size_t step = 1) {
    return fmt::format("data skip 1 every {}::{}::{} using {} with {}", step, first,
                       first + series.data.size() - 1, columns, look);
  };
  const Style& style = series.style;
  const std::string x = shifted_x(series, axis);
  if (series.shape == Shape::boxes || series.shape == Shape::bars) {
    const std::string fill = series.shape == Shape::bars ? "solid 0.55 " : "empty ";
    clauses.front.push_back(
        clause("X:Y:X_LOW:X_HIGH:Y_LOW:Y_HIGH", "boxxyerror fs " + fill + pen(style)));
    return;
  }
  if (series.stems_from) {
    clauses.back.push_back(
        clause(fmt::format("({0:.17g}):Y:(column(X)-({0:.17g})):(0)", *series.stems_from),
               "vectors nohead " + pen({"#C8C8C8"}, 0.7)));
  }
  // A colour's leading byte is its transparency.
  const Style bars{series.faint_bars ? "#90" + style.colour.substr(1) : style.colour, Marker::none,
                   1, style.size};
  const std::string bar = "vectors nohead " + pen(bars, 1.3);
  if (has(series, &Datum::x_high)) clauses.back.push_back(clause("X_LOW:Y:(across(0)):(0)", bar));
  if (has(series, &Datum::y_low)) clauses.back.push_back(clause(x + ":Y_LOW:(0):(up(0))", bar));
  if (series.shape == Shape::line)
    clauses.back.push_back(clause(x + ":Y", "lines " + dashed_pen(style)));
  if (series.shape == Shape::steps)
    clauses.back.push_back(clause("X_LOW:Y", "steps " + dashed_pen(style)));
  if (style.marker != Marker::none) {
    clauses.front.push_back(clause(x + ":Y", "points " + marker(style), series.marker_spacing));
  }
}

/// `row` is that of the facet's first datum, and moves past its last.
std::string facet_script(const Facet& facet, const PlacedFacet& placed, const PageLayout& layout,
                         std::size_t& row) {
  std::string script = fmt::format(
      "set lmargin at screen {:.4f}; set rmargin at screen {:.4f}\n"
      "set tmargin at screen {:.4f}; set bmargin at screen {:.4f}\n",
      placed.left / layout.width, placed.right / layout.width, 1 - placed.top / layout.height,
      1 - placed.bottom / layout.height);
  script +=
      axis_settings('x', facet.x, placed.x_ticks) + axis_settings('y', facet.y, placed.y_ticks);
  for (const auto& [x0, y0, x1, y1] : facet.guides) {
    script += fmt::format(
        "set arrow from graph {:.5f},{:.5f} to graph {:.5f},{:.5f} nohead back {} dt {}\n",
        facet.x.fraction(x0), facet.y.fraction(y0), facet.x.fraction(x1), facet.y.fraction(y1),
        pen(guide_style()), guide_style().dash);
  }
  Clauses clauses;
  for (const DataSeries& series : facet.series) {
    add_clauses(series, facet.x, row, clauses);
    row += series.data.size();
  }
  clauses.back.insert(clauses.back.end(), clauses.front.begin(), clauses.front.end());
  if (clauses.back.empty()) clauses.back.emplace_back("NaN");
  return script + "plot " + join(clauses.back, ", \\\n     ") + "\nunset label; unset arrow\n";
}

/// Boxes the characters that no font has, and returns the first text that had one. An SVG is left
/// alone, since its viewer brings the fonts.
std::optional<std::string> keep_to_fonts(PageLayout& layout, ImageFormat format) {
  std::optional<std::string> first;
  if (format == ImageFormat::svg) return first;
  const auto keep = [&first](std::string& text) {
    std::string drawn = within_installed_fonts(text);
    if (drawn != text && !first) first = text;
    text = std::move(drawn);
  };
  for (PlacedText& text : layout.texts) keep(text.text);
  for (PlacedFacet& facet : layout.facets) {
    for (Tick& tick : facet.x_ticks) keep(tick.label);
    for (Tick& tick : facet.y_ticks) keep(tick.label);
  }
  return first;
}

std::string drawing(const Chart& chart, ImageFormat format, const std::string& files) {
  PageLayout layout = lay_out(chart);
  keep_to_fonts(layout, format);
  std::string script = "set encoding utf8\n" + terminal(format, layout) + files +
                       "set datafile separator comma\n"
                       "X = 3; Y = 4; X_LOW = 5; X_HIGH = 6; Y_LOW = 7; Y_HIGH = 8  # The columns\n"
                       "across(_) = column(X_HIGH) - column(X_LOW)\n"
                       "up(_) = column(Y_HIGH) - column(Y_LOW)\n"
                       "unset key\n"
                       "set border lc rgb '#555555' lw 0.7*line back\n"
                       "set grid back lt 1 lc rgb '#EBEBEB' lw 0.6*line\n"
                       "set multiplot\n" +
                       lettering(layout);
  std::size_t row = 0;
  for (std::size_t i = 0; i < chart.facets.size(); ++i) {
    script += fmt::format("\n# Panel {}\n", i + 1);
    script += facet_script(chart.facets[i], layout.facets[i], layout, row);
  }
  return script + "\nunset multiplot\nunset output\n";
}

/// A bar that would leave the panel, as one below 0 on a logarithmic axis does, ends at its edge.
std::string data_lines(const Chart& chart, bool with_meaning) {
  std::vector<std::string> line = split("panel,series,x,y,x_low,x_high,y_low,y_high", ',');
  for (const std::string& name : with_meaning ? chart.columns : std::vector<std::string>{}) {
    const bool taken = std::count(line.begin(), line.end(), name) > 0;
    line.push_back(csv_text(single_line(taken ? "factor_" + name : name)));
  }
  const std::size_t columns = line.size();
  std::string csv = csv_line(line);
  for (std::size_t f = 0; f < chart.facets.size(); ++f) {
    const Facet& facet = chart.facets[f];
    for (std::size_t s = 0; s < facet.series.size(); ++s) {
      for (const Datum& datum : facet.series[s].data) {
        line = {std::to_string(f + 1), std::to_string(s + 1)};
        for (const double value :
             {datum.x, datum.y, facet.x.clamp(datum.x_low), facet.x.clamp(datum.x_high),
              facet.y.clamp(datum.y_low), facet.y.clamp(datum.y_high)}) {
          line.push_back(std::isfinite(value) ? csv_number(value) : "NaN");
        }
        // gnuplot knows no line breaks within a cell.
        for (const std::string& cell : datum.cells)
          line.push_back(with_meaning ? single_line(cell) : "");
        line.resize(columns);
        csv += csv_line(line);
      }
    }
  }
  return csv;
}

}  // namespace

ImageFormat parse_image_format(const std::string& name) {
  return static_cast<ImageFormat>(choose(name, extensions));
}

const std::string& extension_of(ImageFormat format) { return extensions[static_cast<int>(format)]; }

std::optional<std::string> text_without_font(const Chart& chart, ImageFormat format) {
  PageLayout layout = lay_out(chart);
  return keep_to_fonts(layout, format);
}

std::string chart_csv(const Chart& chart) { return data_lines(chart, true); }

std::string saved_script(const Chart& chart, ImageFormat format) {
  std::string script;
  for (const std::string& line : wrap(chart.caption, 96)) script += "# " + line + '\n';
  script += "#\n# To redraw, run this in its folder: gnuplot " + chart.name + ".gp\n\n";
  return script + drawing(chart, format,
                          fmt::format("set output '{0}.{1}'\ndata = '{0}.csv'\n", chart.name,
                                      extension_of(format)));
}

// gnuplot would write its own standard output line by line, which takes longer than the drawing.
std::string piped_script(const Chart& chart, ImageFormat format) {
  return drawing(chart, format,
                 "set output '/dev/stdout'\n$rows << END\n" + data_lines(chart, false) +
                     "END\ndata = '$rows'\n");
}

}  // namespace geesim
