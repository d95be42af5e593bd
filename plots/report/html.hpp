#pragma once

#include <span>
#include <string>
#include <vector>

#include "outputs/format/grid.hpp"
#include "plots/drawing/chart.hpp"

// The pieces of the report's page. Whatever is not called `html` is plain text.

namespace geesim::html {

std::string element(const char* tag, const std::string& text);
std::string warning(const std::string& text);
std::string list_of(std::span<const std::string> items);

/// A table whose cells hold sentences, and so may wrap.
std::string prose_table(const Grid& grid);

/// Draws the charts with gnuplot.
std::string figures(std::span<const Chart> charts);

/// On screen a part is closed at first unless it is `open`. Print leaves out a closed `detail`.
enum class Fold { open, closed, detail };

std::string folded(const std::string& summary, const std::string& html, Fold fold);

/// A part of a section, which the table of contents lists if it has a name.
struct Part {
  std::string name;
  std::string html;
};

struct Section {
  std::string name;
  std::vector<Part> parts;
};

/// The whole document: the title, a table of contents, and the sections that hold anything.
std::string page(const std::string& title, std::span<const Section> sections);

}  // namespace geesim::html
