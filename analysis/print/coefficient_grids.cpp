#include "analysis/print/coefficient_grids.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "estimators/options.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

std::string four_digits(double value) { return significant(value, 4); }

std::string p_text(double p_value) { return p_value < 1e-4 ? "<0.0001" : fixed(p_value, 4); }

std::string p_phrase(double p_value) {
  return p_value < 1e-4 ? "p < 0.0001" : "p = " + fixed(p_value, 4);
}

Grid estimate_grid(const Dataset& data, const DataFit& result) {
  const bool has_df = std::any_of(result.terms.begin(), result.terms.end(),
                                  [](const TermEstimate& term) { return std::isfinite(term.df); });
  Grid grid{.title = fmt::format("Coefficients: {} of {} selected", result.fit.coefficients.size(),
                                 counted(result.terms.size(), "term")),
            .header = {{{"Term", "Estimate", "SE", "Lower 95%", "Upper 95%", "z", "p"}}}};
  if (has_df) grid.header[0].cells.emplace_back("df");
  std::vector<std::string> dropped;
  for (std::size_t j = 0; j < result.terms.size(); ++j) {
    const TermEstimate& term = result.terms[j];
    if (!term.selected) {
      dropped.push_back(data.panel.terms[j].name);
      continue;
    }
    grid.rows.push_back({{data.panel.terms[j].name, four_digits(term.estimate),
                          four_digits(term.se), four_digits(term.lower), four_digits(term.upper),
                          fixed(term.statistic, 2), p_text(term.p_value)}});
    if (has_df) grid.rows.back().cells.emplace_back(fixed(term.df, 0));
  }
  if (!dropped.empty()) grid.notes.push_back("Not selected: " + first_few(dropped, 12) + ".");
  grid.notes.push_back(
      fmt::format("Standard errors: {} sandwich.{}",
                  covariance_of(result.options) == Covariance::corrected ? "corrected" : "plain",
                  has_df ? " Intervals and p values refer z to the t law on df." : ""));
  if (result.is_for_prediction()) {
    grid.notes.emplace_back(
        "These estimates are shrunk for prediction: their intervals and p values are not for "
        "inference.");
  } else if (result.follows_selection) {
    grid.notes.emplace_back(
        "These intervals and p values follow a selection on the same data, and take it as given: "
        "they overstate the evidence for a term that was only just selected. Name the terms of "
        "your "
        "question in --keep, or select nothing with --lambda 0.");
  }
  return grid;
}

Grid ratio_grid(const Dataset& data, const DataFit& result) {
  std::string name(ratio_name(data.panel));
  if (name.empty()) return {};
  name[0] = static_cast<char>(name[0] - 'a' + 'A');
  Grid grid{.title = name + "s", .header = {{{"Term", name, "Lower 95%", "Upper 95%"}}}};
  for (std::size_t j = 0; j < result.terms.size(); ++j) {
    const TermEstimate& term = result.terms[j];
    if (!term.selected || data.panel.terms[j].intercept) continue;
    grid.rows.push_back({{data.panel.terms[j].name, four_digits(std::exp(term.estimate)),
                          four_digits(std::exp(term.lower)), four_digits(std::exp(term.upper))}});
    if (data.panel.terms[j].variables.size() < 2) continue;
    grid.notes = {"That of an interaction is a ratio of ratios."};
  }
  return grid;
}

Grid joint_grid(const DataFit& result) {
  Grid grid{.title = "Joint tests, each given all other terms",
            .header = {{{"Term", "Wald", "df", "p"}}}};
  for (const JointTest& test : result.tests) {
    grid.rows.push_back(
        {{test.group, fixed(test.statistic, 2), std::to_string(test.df), p_text(test.p_value)}});
    if (!std::isnan(test.p_value)) continue;
    grid.notes = {"A test with no p value has too few subjects for its columns."};
  }
  return grid;
}

Grid disagreement_grid(const Dataset& data, const DataFit& result) {
  if (!result.plain || !result.plain->cause) return {};
  Grid grid{.title = "The robust fit and plain GEE disagree",
            .header = {{{"Term", "Robust", "SE", "Plain", "SE", "p of difference", ""}}}};
  for (const PlainEstimate& both : result.plain->estimates) {
    const TermEstimate& robust = result.terms[both.term];
    grid.rows.push_back(
        {{data.panel.terms[both.term].name, four_digits(robust.estimate), four_digits(robust.se),
          four_digits(both.plain.estimate), four_digits(both.plain.se),
          p_text(both.difference.p_value), both.disagrees ? "*" : ""}});
  }
  const ResidualShape& cause = *result.plain->cause;
  grid.notes = {"* They differ in the estimate, or in its precision.",
                "The residuals suggest " + cause.finding + ".", cause.meaning};
  return grid;
}

}  // namespace

std::vector<Grid> coefficient_grids(const Dataset& data, const DataFit& result) {
  std::vector<Grid> grids{estimate_grid(data, result)};
  for (const Grid& grid :
       {ratio_grid(data, result), joint_grid(result), disagreement_grid(data, result)}) {
    if (!grid.rows.empty()) grids.push_back(grid);
  }
  return grids;
}

std::vector<std::string> plain_gee_notes(const Dataset& data, const DataFit& result) {
  std::vector<std::string> notes;
  if (!result.plain) return notes;
  if (result.plain->cause) {
    std::vector<std::string> terms;
    for (const PlainEstimate& both : result.plain->estimates) {
      if (both.disagrees) terms.push_back(data.panel.terms[both.term].name);
    }
    notes.push_back(
        fmt::format("the robust fit and plain GEE disagree on {}; the residuals suggest {}",
                    first_few(terms), result.plain->cause->finding));
  }
  for (const JointTest& test : result.plain->overlooked) {
    notes.push_back(fmt::format(
        "'{}' was dropped, but plain GEE finds it clearly significant beside the selected terms "
        "({}); --keep retains it",
        test.group, p_phrase(test.p_value)));
  }
  return notes;
}

}  // namespace geesim
