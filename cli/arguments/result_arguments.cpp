#include "cli/arguments/result_arguments.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include "geesim/error.hpp"
#include "outputs/format/markup.hpp"
#include "outputs/tables/labels.hpp"
#include "outputs/tables/narrowing.hpp"
#include "outputs/tables/selection.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

void report_terms(const std::string& list, Results& results) {
  const std::vector<std::string> terms = terms_named(list, "--report", results);
  for (CellResults& cell : results.cells) {
    cell.outline.reported = cell.outline.terms;
    std::erase_if(cell.outline.reported,
                  [&](const std::string& term) { return std::ranges::count(terms, term) == 0; });
  }
}

bool has_a_value(const Results& results, const Metric& metric) {
  return std::ranges::any_of(results.cells, [&](const CellResults& cell) {
    return std::ranges::any_of(cell.summaries, [&](const Summary& summary) {
      return summary.metric == metric.name && !std::isnan(summary.value);
    });
  });
}

std::string checked_label(const std::string& label) {
  const auto is_safe = [](unsigned char c) {
    return std::isalnum(c) != 0 ||
           std::string_view(":-_./+").find(static_cast<char>(c)) != std::string_view::npos;
  };
  if (!label.empty() && std::ranges::all_of(label, is_safe)) return label;
  throw InputError("'" + label + "' must be of letters, digits and : - _ . / +, as in tab:power");
}

}  // namespace

std::vector<Results> load_and_warn(std::span<const std::string> paths, bool warn_if_partial) {
  std::vector<Results> studies;
  for (const std::string& path : paths) {
    const Results& results = studies.emplace_back(load_results(path));
    for (const std::string& warning : results.warnings) warn(warning);
    if (warn_if_partial && missing_fits(results) > 0) {
      warn(fmt::format("{}: {}", path, partial_notice(results)));
    }
  }
  return studies;
}

std::vector<DataResults> take_data_results(std::vector<std::string>& paths) {
  const auto is_csv = [](const std::string& path) { return lower_case(path).ends_with(".csv"); };
  std::vector<DataResults> real_data;
  for (const std::string& path : paths) {
    if (is_csv(path)) real_data.push_back(load_data_results(path));
  }
  std::erase_if(paths, is_csv);
  return real_data;
}

void MeasureArguments::declare(Arguments& arguments) {
  arguments.option("--report", "A,B",
                   "Terms to measure even where they are zero, as the key 'report'",
                   [this](const std::string& text) { report_ = text; });
  arguments.option("--reference", "NAME", "The label or method that efficiency is measured against",
                   [this](const std::string& text) { reference_ = text; });
  arguments.option(
      "--questions", "FILE",
      "A study, or any YAML file, with 'tests' and 'metrics' to ask of the stored fits",
      [this](const std::string& text) { questions_ = text; });
}

void MeasureArguments::apply(Results& results) const {
  if (questions_) ask_questions(*questions_, results);
  for (const std::string& question : open_questions(results)) warn(question);
  if (report_) report_terms(*report_, results);
  for (CellResults& cell : results.cells) {
    if (reference_) {
      cell.outline.references = estimators_named(*reference_, "--reference", cell.estimators);
    }
    if (report_ || reference_)
      cell.summaries = summarise(cell.outline, cell.estimators, cell.records);
  }
}

MetricList requested_metrics(const std::optional<std::string>& names, std::span<Results> studies) {
  if (!names) return {};
  MetricList wanted;
  try {
    wanted = parse_metrics(*names, studies);
  } catch (const InputError& error) {
    throw InputError(fmt::format("--metrics: {}", error.what()));
  }
  const bool named_one_by_one = wanted.size() < metrics().size();
  for (Results& results : studies) {
    add_requested(wanted, results);
    for (const Metric* metric : wanted) {
      if (metric->name == "seconds" && !has_a_value(results, *metric)) {
        warn(results.name + " has no timed fits; 'geesim run --time-fits' records their seconds");
      } else if (named_one_by_one && metric->needs_reference() && !has_a_value(results, *metric)) {
        warn(fmt::format("{} has no {} to measure {} against; --reference names another",
                         results.name, reference_name(results), metric->name));
      }
    }
  }
  return wanted;
}

void FormatArguments::declare(Arguments& arguments) {
  arguments.option("--format", "FORMAT", "text (the default), csv, markdown or latex",
                   [this](const std::string& name) { format = parse_table_format(name); });
  arguments.option("--caption", "TEXT", "The caption, as plain text; by default the study's title",
                   [this](const std::string& text) { caption = text; });
  arguments.flag(
      "--maths,--math",
      "LaTeX: set what stands between $ signs in the caption, and in new names, as maths", maths);
  arguments.option("--label", "NAME", "LaTeX: the name for \\ref",
                   [this](const std::string& text) { latex.label = checked_label(text); });
  arguments.flag("--booktabs", "LaTeX: rules of the package booktabs", latex.booktabs);
}

void FormatArguments::check() const {
  if (format != TableFormat::latex && (latex.booktabs || maths || !latex.label.empty())) {
    throw InputError(fmt::format("{} needs --format latex", latex.booktabs ? "--booktabs"
                                                            : maths        ? "--maths"
                                                                           : "--label"));
  }
  if (format == TableFormat::csv && !caption.empty()) throw InputError("--caption: CSV has none");
}

void FormatArguments::allow_formulas(const std::string& text) {
  if (!maths) return;
  try {
    for (std::string& formula : formulas_in(text)) latex.formulas.push_back(std::move(formula));
  } catch (const InputError& error) {
    throw InputError(fmt::format("--maths: {}", error.what()));
  }
}

}  // namespace geesim
