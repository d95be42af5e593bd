#include "plots/report/report.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "geesim/error.hpp"
#include "metrics/ranking.hpp"
#include "outputs/format/markup.hpp"
#include "outputs/published/comparison_table.hpp"
#include "outputs/published/own_comparison.hpp"
#include "outputs/tables/cautions.hpp"
#include "outputs/tables/labels.hpp"
#include "outputs/tables/table.hpp"
#include "plots/report/findings.hpp"
#include "plots/report/html.hpp"
#include "plots/report/verdict.hpp"
#include "plots/study/figures.hpp"
#include "runs/solve/solution.hpp"
#include "support/text.hpp"
#include "support/version.hpp"

namespace geesim {
namespace {

using html::element;
using html::Fold;
using html::folded;
using Parts = std::vector<html::Part>;

std::string design_html(const Results& results) {
  const DesignInWords words = describe_design(results);
  std::vector<std::string> sentences{counted(results.cells.size(), "cell") + "."};
  for (std::size_t f = 0; f < results.factors.size(); ++f) {
    sentences.push_back(fmt::format("Levels of {}: {}.", factor_words(results, f),
                                    join(levels_of(results, f), "; ")));
  }
  std::string text = element("p", join(sentences, " ")) + html::list_of(words.common);
  if (!words.differences.rows.empty()) text += html::prose_table(words.differences);
  std::vector<std::string> labels;
  for (const CellResults& cell : results.cells) {
    for (const EstimatorOutline& estimator : cell.estimators)
      position_in(labels, stated_label(estimator));
  }
  return text + element("p", "Every estimator sees the same data sets. Estimators: " +
                                 join(labels, "; ") + ".");
}

/// Every metric with its error, in tables that are narrow enough to print.
std::string detailed_tables(const Results& results) {
  constexpr std::size_t most_terms = 3;
  const auto table = [&](const std::string& subject, const std::string& names,
                         const std::string& term = "") {
    Grid grid = results_grid(results, {.metrics = parse_metrics(names, {&results, 1}),
                                       .terms = {term},
                                       .mcse = true,
                                       .in_words = true,
                                       .warns = false});
    grid.title.clear();
    return folded(subject, to_html(grid), Fold::detail);
  };
  std::string text;
  if (selects_terms(results)) {
    text += table("Selection in detail", "cf,underfit,overfit,c,ic,tpr,fdr,model_size");
  }
  std::string overall = "amse,amspe,mmspe,relative_efficiency,failed,safeguarded";
  std::string of_terms;
  for (const Metric* metric : own_metrics(results)) {
    (metric->per_term() ? of_terms : overall) += "," + metric->name;
  }
  text += table("Overall error", overall);
  std::vector<std::string> terms = measured_terms(results);
  terms.resize(std::min(terms.size(), std::max(most_terms, asked_terms(results).size())));
  for (const std::string& term : terms) {
    const std::string name = term_label(results, term).text;
    if (!applies_to(find_metric("bias"), results, term)) {
      text += table("The joint test " + name, "rejection" + of_terms, term);
      continue;
    }
    text += table("Estimates of " + name, "bias,relative_bias,sd,mse,ci,selected" + of_terms, term);
    text += table("Intervals and tests of " + name,
                  "coverage,be_coverage,interval_length,model_se,se_error,rejection", term);
  }
  return text;
}

/// The warnings stay in sight when a long table is folded.
std::string tables_html(const Results& results) {
  constexpr std::size_t most_open_rows = 40;
  Grid grid = results_grid(results, {.in_words = true, .warns = false});
  grid.title.clear();
  std::string text = to_html(grid);
  if (grid.rows.size() > most_open_rows) {
    text = folded("The main table, of " + counted(grid.rows.size(), "row"), text, Fold::closed);
  }
  for (const std::string& caution : statistical_cautions(results)) text += html::warning(caution);
  return text + detailed_tables(results);
}

/// A fault in the file of published values must not cost the whole report.
std::string own_comparison_html(const Results& results) {
  try {
    return to_html(comparison_grid(compare_with_own_values(results, *results.published)));
  } catch (const InputError& error) {
    return html::warning(error.what());
  }
}

class Report {
 public:
  Report(std::span<const Results> studies, std::span<const DataResults> real_data,
         const ReportOptions& options)
      : studies_(studies),
        real_data_(real_data),
        names_(distinct_names(studies)),
        rows_(compare_with_paper(studies)),
        leaders_(find_leaders(studies, names_)),
        options_(options) {}

  [[nodiscard]] std::string page() const {
    Parts tables = by_study(tables_html, true);
    tables.push_back({"Beside the published", comparisons()});
    const html::Section sections[] = {{"Findings", findings()},
                                      {"Design", by_study(design_html, false)},
                                      {"Tables", tables},
                                      {"Real data", real_data()},
                                      {"Figures", options_.figures ? figures() : Parts{}},
                                      {"Failures", {{"", studies_.empty() ? "" : failures()}}},
                                      {"Provenance", {{"", provenance()}}}};
    return html::page(title(), sections);
  }

 private:
  [[nodiscard]] std::string title() const {
    if (!options_.title.empty()) return options_.title;
    const std::size_t count = studies_.size() + real_data_.size();
    if (count > 1) return fmt::format("Report of {} studies", count);
    return studies_.empty() ? real_data_.front().title : title_of(studies_.front());
  }

  [[nodiscard]] std::string heading(std::size_t i) const {
    return names_[i] + (studies_[i].title.empty() ? "" : ": " + studies_[i].title);
  }

  /// Of several studies each is folded under its name.
  [[nodiscard]] html::Part of_study(std::size_t i, const std::string& text, bool listed,
                                    Fold fold = Fold::closed) const {
    if (studies_.size() == 1) return {"", text};
    return {listed ? names_[i] : "", folded(heading(i), text, fold)};
  }

  [[nodiscard]] Parts by_study(std::string (*part)(const Results&), bool listed) const {
    Parts parts;
    for (std::size_t i = 0; i < studies_.size(); ++i) {
      parts.push_back(of_study(i, part(studies_[i]), listed));
    }
    return parts;
  }

  [[nodiscard]] std::string named(std::size_t i, const std::string& sentence) const {
    return studies_.size() == 1 ? sentence : names_[i] + ": " + sentence;
  }

  /// The first screen.
  [[nodiscard]] std::string verdict() const {
    std::string text;
    std::vector<std::string> sentences;
    for (const Agreement& agreement : agreements(rows_)) sentences.push_back(describe(agreement));
    for (std::size_t i = 0; i < studies_.size(); ++i) {
      const std::string notice = partial_notice(studies_[i]);
      if (!notice.empty()) text += html::warning(named(i, notice));
      for (const std::string& sentence : describe(studies_[i]))
        sentences.push_back(named(i, sentence));
    }
    for (const Leaders& leaders : leaders_) {
      if (!rows_.empty()) break;
      const std::string studies = leaders_.size() > 1 ? leaders.summary.title + ". " : "";
      for (const std::string& sentence : leaders.verdict) sentences.push_back(studies + sentence);
    }
    for (const DataResults& results : real_data_) sentences.push_back(describe(results));
    text += "<div class=\"verdict\">" + html::list_of(sentences) + "</div>\n";
    if (!options_.figures) return text;
    return text + "<div class=\"lead\">" + html::figures(lead_figure(studies_, real_data_)) +
           "</div>\n";
  }

  [[nodiscard]] std::string cautions() const {
    constexpr std::size_t most_shown = 3;
    std::string text;
    std::size_t count = 0;
    for (std::size_t i = 0; i < studies_.size(); ++i) {
      for (const std::string& caution : statistical_cautions(studies_[i])) {
        text += html::warning(named(i, caution));
        ++count;
      }
    }
    if (count <= most_shown) return text;
    return folded(counted(count, "warning") + " of low coverage, type I errors or failed fits",
                  text, Fold::closed);
  }

  [[nodiscard]] std::string rankings() const {
    std::string text = element("h3", "Which estimators lead");
    text += element(
        "p", fmt::format(
                 "An estimator leads in a cell if it is the best there, or behind the best by no "
                 "more than 1.96 Monte Carlo standard errors of their difference, paired by "
                 "replicate. One that fails in more than {:.0f}% of a cell's replicates is ranked "
                 "there on CF and failures alone.",
                 100 * most_failures_to_rank));
    text +=
        element("p",
                "To lead is only not to be shown worse, so on bias and coverage a noisy "
                "estimator leads easily. Read those beside AMSE. Rejection is ranked as power, "
                "without the estimators whose type I error is clearly above the level in any cell. "
                "That is known only where a test or a reported term has a true null hypothesis.");
    for (const Leaders& leaders : leaders_) {
      text += html::prose_table(leaders.summary);
      text += folded("The other metrics", html::prose_table(leaders.others), Fold::detail);
      text +=
          folded("The cells in which each estimator leads", to_html(leaders.counts), Fold::detail);
    }
    std::vector<std::string> meanings;
    for (const Metric& metric : metrics())
      meanings.push_back(metric.label + ": " + metric.meaning + ".");
    for (const Results& results : studies_) {
      for (const Metric* metric : own_metrics(results)) {
        position_in(meanings, metric->label + ": " + metric->meaning + ".");
      }
    }
    return text + folded("What the metrics mean", html::list_of(meanings), Fold::closed);
  }

  [[nodiscard]] Parts findings() const {
    Parts parts{{"", verdict() + cautions()}};
    if (!rows_.empty()) {
      Grid grid = agreement_grid(rows_);
      grid.title.clear();
      parts.push_back({"The paper", element("h3", "How far the paper reproduced") + to_html(grid)});
    }
    for (const Results& results : studies_) {
      if (!results.solution.empty())
        parts.push_back({"", to_html(solution_grid(solution_in(results.solution)))});
    }
    if (!leaders_.empty()) parts.push_back({"Rankings", rankings()});
    return parts;
  }

  [[nodiscard]] std::string comparisons() const {
    std::string text;
    for (const Grid& grid : comparison_grids(rows_)) text += to_html(grid);
    for (const Results& results : studies_) {
      if (results.published && !is_of_paper(results)) text += own_comparison_html(results);
    }
    return text.empty() ? "" : folded("Beside the published values", text, Fold::closed);
  }

  [[nodiscard]] Parts real_data() const {
    Parts parts;
    for (const DataResults& results : real_data_) {
      parts.push_back(
          {results.title,
           element("h3", results.title) + to_html(data_summary_grid(results)) +
               folded("The estimates", to_html(data_estimates_grid(results)), Fold::closed)});
    }
    return parts;
  }

  [[nodiscard]] Parts figures() const {
    const Figures all = make_figures(studies_, {.most_cell_pages = studies_.size() == 1 ? 3U : 1U});
    Parts parts{{"The paper's figures", html::figures(all.of_paper)}};
    for (std::size_t i = 0; i < studies_.size(); ++i) {
      parts.push_back(of_study(i, html::figures(all.of_study[i]), false, Fold::detail));
    }
    return parts;
  }

  [[nodiscard]] std::string failures() const {
    std::string text;
    for (std::size_t i = 0; i < studies_.size(); ++i) {
      Grid grid = failure_grid(studies_[i]);
      grid.title = heading(i);
      if (!grid.rows.empty()) text += html::prose_table(grid);
    }
    if (text.empty()) return element("p", "No simulated fit failed.");
    return element(
               "p",
               "A failed fit is never redrawn. CF counts it as a miss, and the other metrics rest "
               "on the converged fits. 'geesim replay' repeats one with a trace.") +
           text;
  }

  [[nodiscard]] std::string provenance() const {
    Grid grid{.header = {{{"Study", "Seed", "Fits stored", "geesim", "Commit", "Numerics",
                           "File format"}}}};
    std::string texts;
    for (std::size_t i = 0; i < studies_.size(); ++i) {
      const Provenance& made = studies_[i].provenance;
      const std::size_t fits = planned_fits(studies_[i]) - missing_fits(studies_[i]);
      grid.rows.push_back(
          {{names_[i], std::to_string(studies_[i].seed), std::to_string(fits), made.program_version,
            made.program_commit, std::to_string(made.numerics_revision),
            std::to_string(made.format_version)}});
      texts += folded("The text of " + names_[i],
                      "<pre>" + escape_html(studies_[i].study_text) + "</pre>\n", Fold::detail);
    }
    return (studies_.empty() ? "" : to_html(grid)) + texts +
           element("p", fmt::format("This report was written by geesim {} ({}).", program_version(),
                                    program_commit()));
  }

  std::span<const Results> studies_;
  std::span<const DataResults> real_data_;
  std::vector<std::string> names_;
  std::vector<ComparedRow> rows_;
  std::vector<Leaders> leaders_;
  const ReportOptions& options_;
};

}  // namespace

std::string html_report(std::span<const Results> studies, std::span<const DataResults> real_data,
                        const ReportOptions& options) {
  return Report(studies, real_data, options).page();
}

}  // namespace geesim
