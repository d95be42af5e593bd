#include "plots/report/report.hpp"

#include <fmt/core.h>

#include "metrics/ranking.hpp"
#include "outputs/format/markup.hpp"
#include "outputs/published/comparison_table.hpp"
#include "outputs/tables/labels.hpp"
#include "outputs/tables/table.hpp"
#include "plots/drawing/gnuplot.hpp"
#include "plots/drawing/layout.hpp"
#include "plots/report/findings.hpp"
#include "plots/study/figures.hpp"
#include "support/bundled.hpp"
#include "support/text.hpp"
#include "support/version.hpp"

namespace geesim {
namespace {

std::string element(const char* tag, const std::string& text) {
  return fmt::format("<{0}>{1}</{0}>\n", tag, escape_html(single_line(text)));
}

std::string folded(const std::string& summary, const std::string& html, bool open = false) {
  return fmt::format("<details{}>{}{}</details>\n", open ? " open" : "",
                     element("summary", summary), html);
}

std::string list_of(std::span<const std::string> items) {
  std::string html = "<ul>\n";
  for (const std::string& item : items) html += element("li", item);
  return html + "</ul>\n";
}

/// A table whose cells hold sentences, and so may wrap.
std::string prose_table(const Grid& grid) {
  return "<div class=\"prose\">" + to_html(grid) + "</div>\n";
}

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

std::string figures_html(std::span<const Chart> charts) {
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

class Report {
 public:
  Report(std::span<const Results> studies, const ReportOptions& options)
      : studies_(studies),
        names_(distinct_names(studies)),
        rows_(compare_with_paper(studies)),
        options_(options) {}

  [[nodiscard]] std::string page() const {
    const std::pair<const char*, std::string> sections[] = {
        {"Findings", findings()},
        {"Design", by_study(&Report::design)},
        {"Tables", by_study(&Report::tables) + comparisons()},
        {"Figures", options_.figures ? figures() : ""},
        {"Failures", failures()},
        {"Provenance", provenance()}};
    std::string links;
    std::string body;
    for (const auto& [name, html] : sections) {
      if (html.empty()) continue;
      links += fmt::format("<a href=\"#{}\">{}</a>\n", lower_case(name), name);
      body += fmt::format("<section id=\"{}\">\n{}{}</section>\n", lower_case(name),
                          element("h2", name), html);
    }
    return fmt::format(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
        "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
        "<meta http-equiv=\"Content-Security-Policy\" "
        "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n"
        "<link rel=\"icon\" href=\"data:,\">\n{}<style>\n{}</style>\n</head>\n<body>\n"
        "{}<nav>\n{}</nav>\n<main>\n{}</main>\n</body>\n</html>\n",
        element("title", title()), bundled_file("plots/report/report.css").value(),
        element("h1", title()), links, body);
  }

 private:
  [[nodiscard]] std::string title() const {
    if (!options_.title.empty()) return options_.title;
    if (studies_.size() == 1) return title_of(studies_.front());
    return fmt::format("Report of {} simulation studies", studies_.size());
  }

  [[nodiscard]] std::string heading(std::size_t i) const {
    return names_[i] + (studies_[i].title.empty() ? "" : ": " + studies_[i].title);
  }

  /// Of several studies each is folded under its name, and the first starts open.
  [[nodiscard]] std::string of_study(std::size_t i, const std::string& html) const {
    return studies_.size() == 1 ? html : folded(heading(i), html, i == 0);
  }

  [[nodiscard]] std::string by_study(std::string (*part)(const Results&)) const {
    std::string html;
    for (std::size_t i = 0; i < studies_.size(); ++i) html += of_study(i, part(studies_[i]));
    return html;
  }

  [[nodiscard]] std::string findings() const {
    std::string html;
    for (std::size_t i = 0; i < studies_.size(); ++i) {
      const std::string notice = partial_notice(studies_[i]);
      if (!notice.empty())
        html += "<div class=\"warning\">" + element("p", names_[i] + ": " + notice) + "</div>\n";
    }
    if (!rows_.empty()) {
      html += element("h3", "How far the paper reproduced");
      for (const Agreement& agreement : agreements(rows_))
        html += element("p", describe(agreement));
      html += folded("By method", to_html(agreement_grid(rows_)));
    }
    html += element("h3", "Which estimators lead");
    html += element(
        "p",
        fmt::format(
            "An estimator leads in a cell if it is the best there, or behind the best by no more "
            "than "
            "1.96 Monte Carlo standard errors of their difference, paired by replicate. One that "
            "fails "
            "in more than {:.0f}% of a cell's replicates is ranked there on CF and failures alone.",
            100 * most_failures_to_rank));
    html += element("p",
                    "To lead is only not to be shown worse, so on bias, coverage and CI a noisy "
                    "estimator leads easily. Read those beside AMSE.");
    for (const Leaders& leaders : find_leaders(studies_, names_)) {
      html += prose_table(leaders.summary);
      html += folded("The cells in which each estimator leads", to_html(leaders.counts));
    }
    std::vector<std::string> meanings;
    for (const Metric& metric : metrics())
      meanings.push_back(metric.label + ": " + metric.meaning + ".");
    return html + folded("What the metrics mean", list_of(meanings));
  }

  static std::string design(const Results& results) {
    const DesignInWords words = describe_design(results);
    std::vector<std::string> sentences{counted(results.cells.size(), "cell") + "."};
    for (std::size_t f = 0; f < results.factors.size(); ++f) {
      sentences.push_back(
          fmt::format("Levels of {}: {}.", results.factors[f], join(levels_of(results, f), "; ")));
    }
    std::string html = element("p", join(sentences, " "));
    html += list_of(words.common);
    if (!words.differences.rows.empty()) html += prose_table(words.differences);
    return html + element("p", "Every estimator sees the same data sets. Estimators: " +
                                   join(distinct(results, &EstimatorOutline::label), "; ") + ".");
  }

  static std::string tables(const Results& results) {
    const Grid grid = results_grid(results);
    const Grid full = results_grid(results, {.metrics = parse_metrics("all"), .mcse = true});
    const bool lengthy = grid.rows.size() > 120;
    return (lengthy ? folded(counted(grid.rows.size(), "row"), to_html(grid)) : to_html(grid)) +
           folded("Every metric, with its Monte Carlo error", to_html(full));
  }

  [[nodiscard]] std::string comparisons() const {
    std::string html;
    for (const Grid& grid : comparison_grids(rows_)) html += to_html(grid);
    return html.empty() ? "" : folded("Beside the published values", html);
  }

  [[nodiscard]] std::string figures() const {
    const Figures all = make_figures(studies_, {.most_cell_pages = studies_.size() == 1 ? 3U : 1U});
    std::string html = figures_html(all.of_paper);
    for (std::size_t i = 0; i < studies_.size(); ++i)
      html += of_study(i, figures_html(all.of_study[i]));
    return html;
  }

  [[nodiscard]] std::string failures() const {
    std::string html;
    for (std::size_t i = 0; i < studies_.size(); ++i) {
      Grid grid = failure_grid(studies_[i]);
      grid.title = heading(i);
      if (!grid.rows.empty()) html += prose_table(grid);
    }
    if (html.empty()) return element("p", "No fit failed.");
    return element(
               "p",
               "A failed fit is never redrawn. CF counts it as a miss, and the other metrics rest "
               "on the converged fits. 'geesim replay' repeats one with a trace.") +
           html;
  }

  [[nodiscard]] std::string provenance() const {
    Grid grid{.header = {{{"Study", "Seed", "Fits stored", "geesim", "Commit", "Numerics",
                           "File format"}}}};
    for (std::size_t i = 0; i < studies_.size(); ++i) {
      const Provenance& made = studies_[i].provenance;
      const std::size_t fits = planned_fits(studies_[i]) - missing_fits(studies_[i]);
      grid.rows.push_back(
          {{names_[i], std::to_string(studies_[i].seed), std::to_string(fits), made.program_version,
            made.program_commit, std::to_string(made.numerics_revision),
            std::to_string(made.format_version)}});
    }
    grid.notes = {fmt::format("This report was written by geesim {} ({}).", program_version(),
                              program_commit())};
    std::string html = to_html(grid);
    for (std::size_t i = 0; i < studies_.size(); ++i) {
      html += folded("The text of " + names_[i],
                     "<pre>" + escape_html(studies_[i].study_text) + "</pre>\n");
    }
    return html;
  }

  std::span<const Results> studies_;
  std::vector<std::string> names_;
  std::vector<ComparedRow> rows_;
  const ReportOptions& options_;
};

}  // namespace

std::string html_report(std::span<const Results> studies, const ReportOptions& options) {
  return Report(studies, options).page();
}

}  // namespace geesim
