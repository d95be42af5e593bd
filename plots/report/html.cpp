#include "plots/report/html.hpp"

#include <fmt/core.h>

#include "outputs/format/markup.hpp"
#include "plots/drawing/gnuplot.hpp"
#include "plots/drawing/layout.hpp"
#include "support/bundled.hpp"
#include "support/text.hpp"

namespace geesim::html {
namespace {

/// Drops the groups that hold nothing, which make up much of what gnuplot writes.
std::string without_empty_groups(std::string_view svg) {
  std::vector<std::string> kept;
  for (std::string& line : split(svg, '\n')) {
    const bool opened =
        !kept.empty() && kept.back().starts_with("<g ") && kept.back().rfind('<') == 0;
    if (opened && line == "</g>") {
      kept.pop_back();
    } else {
      kept.push_back(std::move(line));
    }
  }
  return join(kept, " ");
}

/// As an image, an SVG keeps its names to itself and can run nothing.
std::string data_address(std::string_view svg) {
  std::string address = "data:image/svg+xml,";
  for (const char c : without_empty_groups(svg)) {
    const auto byte = static_cast<unsigned char>(c);
    if (byte < ' ' || byte > '~' || std::string_view("\"#%&<>").find(c) != std::string_view::npos) {
      address += fmt::format("%{:02X}", byte);
    } else {
      address += c;
    }
  }
  return address;
}

std::string link(const std::string& id, const std::string& text) {
  return fmt::format("<a href=\"#{}\">{}</a>", id, escape_html(single_line(text)));
}

}  // namespace

std::string element(const char* tag, const std::string& text) {
  return fmt::format("<{0}>{1}</{0}>\n", tag, escape_html(single_line(text)));
}

std::string warning(const std::string& text) {
  return "<p class=\"warning\">" + escape_html(single_line(text)) + "</p>\n";
}

std::string list_of(std::span<const std::string> items) {
  std::string html = "<ul>\n";
  for (const std::string& item : items) html += element("li", item);
  return html + "</ul>\n";
}

std::string prose_table(const Grid& grid) {
  return "<div class=\"prose\">" + to_html(grid) + "</div>\n";
}

std::string figures(std::span<const Chart> charts) {
  constexpr double pixels_per_point = 1.7;
  const std::vector<std::string> images = draw(charts, ImageFormat::svg);
  std::string html;
  for (std::size_t i = 0; i < charts.size(); ++i) {
    const PageLayout layout = lay_out(charts[i]);
    html += fmt::format(
        "<figure><img alt=\"{}\" width=\"{:.0f}\" height=\"{:.0f}\" src=\"{}\">\n{}</figure>\n",
        escape_html(single_line(charts[i].title)), pixels_per_point * layout.width,
        pixels_per_point * layout.height, data_address(images[i]),
        element("figcaption", charts[i].caption));
  }
  return html;
}

std::string folded(const std::string& summary, const std::string& html, Fold fold) {
  constexpr const char* attributes[] = {" open", "", " class=\"detail\""};
  return fmt::format("<details{}>{}{}</details>\n", attributes[static_cast<int>(fold)],
                     element("summary", summary), html);
}

std::string page(const std::string& title, std::span<const Section> sections) {
  std::string contents;
  std::string body;
  for (const auto& [name, parts] : sections) {
    const std::string id = lower_case(split(name, ' ').back());
    std::string links;
    std::string html;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      if (parts[i].name.empty() || parts[i].html.empty()) {
        html += parts[i].html;
        continue;
      }
      const std::string own = fmt::format("{}-{}", id, i + 1);
      links += "<li>" + link(own, parts[i].name) + "</li>\n";
      html += fmt::format("<div id=\"{}\">\n{}</div>\n", own, parts[i].html);
    }
    if (html.empty()) continue;
    contents +=
        "<li>" + link(id, name) + (links.empty() ? "" : "<ol>\n" + links + "</ol>") + "</li>\n";
    body += fmt::format("<section id=\"{}\">\n{}{}</section>\n", id, element("h2", name), html);
  }
  return fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
      "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
      "<meta http-equiv=\"Content-Security-Policy\" "
      "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n"
      "<link rel=\"icon\" href=\"data:,\">\n{}<style>\n{}</style>\n</head>\n<body>\n"
      "{}<nav aria-label=\"Contents\"><ol>\n{}</ol></nav>\n<main>\n{}</main>\n</body>\n</html>\n",
      element("title", title), bundled_file("plots/report/report.css").value(),
      element("h1", title), contents, body);
}

}  // namespace geesim::html
