#include "plots/study/figures.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>

#include "outputs/published/comparison.hpp"
#include "outputs/tables/labels.hpp"
#include "plots/drawing/layout.hpp"
#include "plots/study/study_charts.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

const std::string kind_names[] = {"efficiency",  "published", "power",     "lollipop", "trend",
                                  "nested-loop", "zip",       "selection", "solution"};

/// Letters, digits, "_" and "-" only, so that it is safe in any file system, shell and script.
std::string file_stem(const std::string& name) {
  std::string stem;
  for (const char c : name.substr(0, 120)) {
    const bool letter = ('a' <= c && c <= 'z') || ('A' <= c && c <= 'Z');
    if (letter || ('0' <= c && c <= '9') || c == '_') {
      stem += c;
    } else if (!stem.empty() && !stem.ends_with('-')) {
      stem += '-';
    }
  }
  if (stem.ends_with('-')) stem.pop_back();
  return stem;
}

/// The name, or failing that NAME-2, NAME-3, ...; it joins those that are taken.
std::string claim(const std::string& name, std::vector<std::string>& taken) {
  std::string free = name;
  for (int copy = 2; std::count(taken.begin(), taken.end(), free) > 0; ++copy) {
    free = fmt::format("{}-{}", name, copy);
  }
  return taken.emplace_back(free);
}

/// Of the view's term and, unless the user chose that, of every test.
std::vector<Chart> all_power_charts(const StudyView& study) {
  std::vector<Chart> charts = power_charts(study);
  if (!study.options().term.empty()) return charts;
  for (const std::string& term : asked_terms(study.results())) {
    if (term == study.term() || find_test(study.results(), term) == nullptr) continue;
    std::ranges::move(power_charts(study.of_term(term)), std::back_inserter(charts));
  }
  return charts;
}

/// Gathers the wanted kinds of chart, page by page, under names of their own.
class Collector {
 public:
  explicit Collector(const FigureOptions& options) : options_(options) {}

  template <typename Make>
  void add(FigureKind kind, const Make& make) {
    const std::vector<FigureKind>& kinds = options_.kinds;
    if (!kinds.empty() && std::count(kinds.begin(), kinds.end(), kind) == 0) return;
    for (Chart& chart : make()) {
      if (!options_.titles) chart.title.clear();
      for (Chart& page : paginate(std::move(chart))) {
        page.name = claim(file_stem(page.name), names_);
        charts_.push_back(std::move(page));
      }
    }
  }

  std::vector<Chart> take() { return std::exchange(charts_, {}); }

 private:
  const FigureOptions& options_;
  std::vector<std::string> names_;
  std::vector<Chart> charts_;
};

}  // namespace

std::span<const std::string> figure_kind_names() { return kind_names; }

std::vector<FigureKind> parse_figure_kinds(std::string_view names) {
  std::vector<FigureKind> kinds;
  for (const std::string& name : split(names, ',')) {
    kinds.push_back(static_cast<FigureKind>(choose(name, kind_names)));
  }
  return kinds;
}

std::vector<Chart> Figures::flatten() && {
  for (std::vector<Chart>& charts : of_study) {
    std::move(charts.begin(), charts.end(), std::back_inserter(of_paper));
  }
  return std::move(of_paper);
}

std::vector<std::string> distinct_names(std::span<const Results> studies) {
  std::vector<std::string> names;
  for (const Results& results : studies) {
    const std::vector<std::string> tunings = distinct(results, &EstimatorOutline::tuning);
    const auto namesake = [&](const Results& other) {
      return other.name == results.name && distinct(other, &EstimatorOutline::tuning) != tunings;
    };
    const bool shared = std::any_of(studies.begin(), studies.end(), namesake);
    claim(shared ? results.name + "-" + join(tunings, "-") : results.name, names);
  }
  return names;
}

Figures make_figures(std::span<const Results> studies, const FigureOptions& options) {
  const Palette palette(studies);
  const std::vector<ComparedRow> rows = compare_with_paper(studies);
  Collector collector(options);
  collector.add(FigureKind::efficiency, [&] { return efficiency_charts(rows); });
  collector.add(FigureKind::published, [&] { return published_charts(rows); });
  Figures figures{collector.take()};

  const std::vector<std::string> names = distinct_names(studies);
  for (std::size_t i = 0; i < studies.size(); ++i) {
    const StudyView study(studies[i], names[i], palette, options);
    // The cells of a search were run only to find its answer, and suit few other figures.
    const bool is_search = !studies[i].solution.empty();
    if (is_search) collector.add(FigureKind::solution, [&] { return solution_charts(study); });
    if (is_search && options.kinds.empty()) {
      figures.of_study.push_back(collector.take());
      continue;
    }
    collector.add(FigureKind::power,
                  [&] { return is_search ? solution_charts(study) : all_power_charts(study); });
    for (const Metric* metric : study.metrics()) {
      collector.add(FigureKind::lollipop, [&] { return lollipop_charts(study, *metric); });
      collector.add(FigureKind::trend, [&] { return trend_charts(study, *metric); });
      collector.add(FigureKind::nested_loop, [&] { return nested_loop_charts(study, *metric); });
    }
    collector.add(FigureKind::zip, [&] { return zip_charts(study); });
    if (!options.kinds.empty() || selects_terms(studies[i])) {
      collector.add(FigureKind::selection, [&] { return selection_charts(study); });
    }
    figures.of_study.push_back(collector.take());
  }
  return figures;
}

}  // namespace geesim
