#include "analysis/print/coefficient_grids.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "estimators/options.hpp"
#include "inference/fit_notes.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

std::string four_digits(double value) {
  if (std::isinf(value)) return value > 0 ? "Inf" : "-Inf";
  return significant(value, 4);
}

std::string p_text(double p_value) { return p_value < 1e-4 ? "<0.0001" : fixed(p_value, 4); }

struct NamedEstimate {
  std::string name;
  TermEstimate value;
};
using Estimates = std::vector<NamedEstimate>;

bool has_t_law(const Estimates& estimates) {
  return std::any_of(estimates.begin(), estimates.end(),
                     [](const NamedEstimate& one) { return std::isfinite(one.value.df); });
}

Grid grid_of(std::string title, const char* what, const Estimates& estimates,
             double size = usual_size) {
  const std::string level = fmt::format("{:g}%", 100 * (1 - size));
  Grid grid{.title = std::move(title),
            .header = {{{what, "Estimate", "SE", "Lower " + level, "Upper " + level, "z", "p"}}}};
  const bool has_df = has_t_law(estimates);
  if (has_df) grid.header[0].cells.emplace_back("df");
  for (const auto& [name, term] : estimates) {
    grid.rows.push_back(
        {{name, four_digits(term.estimate), four_digits(term.se), four_digits(term.lower),
          four_digits(term.upper), fixed(term.statistic, 2), p_text(term.p_value)}});
    if (has_df) grid.rows.back().cells.emplace_back(fixed(term.df, 0));
  }
  return grid;
}

template <typename Test>
Estimates terms_where(const Dataset& data, const DataFit& result, Test is_wanted) {
  Estimates estimates;
  for (std::size_t j = 0; j < result.terms.size(); ++j) {
    if (is_wanted(result.terms[j]))
      estimates.push_back({data.panel.terms[j].name, result.terms[j]});
  }
  return estimates;
}

const char* describe_covariance(Covariance kind) {
  switch (kind) {
    case Covariance::corrected:
      return "corrected sandwich";
    case Covariance::sandwich:
      return "plain sandwich";
    case Covariance::model:
      return "from the working model, which they take to be true";
    case Covariance::kc:
      return "sandwich with Kauermann and Carroll's correction";
    case Covariance::fg:
      return "sandwich with Fay and Graubard's correction";
    case Covariance::mbn:
      return "sandwich with Morel, Bokossa and Neerchal's correction";
  }
  return "";
}

Grid estimate_grid(const Dataset& data, const DataFit& result) {
  const Estimates selected = terms_where(data, result, [](auto& term) { return term.selected; });
  Grid grid = grid_of(fmt::format("Coefficients: {} of {} selected", selected.size(),
                                  counted(result.terms.size(), "term")),
                      "Term", selected);
  std::vector<std::string> others;
  for (std::size_t j = 0; j < result.terms.size(); ++j) {
    if (!result.terms[j].selected) others.push_back(data.panel.terms[j].name);
  }
  if (!others.empty()) grid.notes.push_back("Not selected: " + first_few(others, 12) + ".");
  if (const auto labels = dropped_time_interactions(data, result); !labels.empty()) {
    grid.notes.push_back(fmt::format(
        "The interaction{}{} {} {} dropped, which does not show that there is no such effect.",
        labels.size() > 1 ? "s" : "", data.time_name.empty() ? "" : " with time", first_few(labels),
        labels.size() > 1 ? "were" : "was"));
  }
  grid.notes.push_back(fmt::format(
      "Standard errors: {}.{}", describe_covariance(covariance_of(result.options)),
      has_t_law(selected) ? " Intervals and p values refer z to the t law on df." : ""));
  if (result.follows_selection) grid.notes.push_back(selection_caution(data, result));
  return grid;
}

/// Of many terms, those with the smallest p values.
Grid strongest_grid(const std::string& title, Estimates estimates) {
  constexpr std::size_t most_shown = 20;
  const std::size_t all = estimates.size();
  if (all <= most_shown) return grid_of(title, "Term", estimates);
  std::stable_sort(estimates.begin(), estimates.end(), [](const auto& a, const auto& b) {
    return std::fmin(a.value.p_value, 1) < std::fmin(b.value.p_value, 1);
  });
  estimates.resize(most_shown);
  Grid grid =
      grid_of(fmt::format("{}: the {} strongest of {}", title, most_shown, all), "Term", estimates);
  grid.notes = {fmt::format(
      "Of {} terms with no effect, about {:.0f} would have p < 0.05. --format csv lists them all.",
      all, usual_size * static_cast<double>(all))};
  return grid;
}

Grid unselected_grid(const Dataset& data, const DataFit& result) {
  if (!result.fit.debiased.empty()) {
    return strongest_grid("Terms that were not selected, debiased",
                          terms_where(data, result, [](auto& term) { return !term.selected; }));
  }
  Grid grid = strongest_grid("Controls",
                             terms_where(data, result, [](auto& term) { return term.is_control; }));
  grid.notes.emplace_back(
      "These terms were not selected. They are in the model because they go with a kept term, "
      "whose estimate would otherwise take up their effects.");
  return grid;
}

Grid contrast_grid(const DataFit& result) {
  if (result.contrasts.empty()) return {};
  Estimates estimates;
  std::vector<std::string> notes;
  for (const ContrastEstimate& contrast : result.contrasts) {
    estimates.push_back({contrast.name + (contrast.dropped.empty() ? "" : " *"), contrast.value});
    if (contrast.name != contrast.text) notes.push_back(contrast.name + " = " + contrast.text);
  }
  if (std::any_of(result.contrasts.begin(), result.contrasts.end(),
                  [](const ContrastEstimate& one) { return !one.dropped.empty(); })) {
    notes.emplace_back("* It takes a dropped term as exactly 0. Name its terms in --keep.");
  }
  const ContrastEstimate& first = result.contrasts.front();
  if (first.side != Side::two_sided) {
    notes.push_back(fmt::format("One-sided: the alternative is a value {} 0.",
                                first.side == Side::greater ? "above" : "below"));
  }
  Grid grid = grid_of("Contrasts", "Contrast", estimates, first.size);
  grid.notes = std::move(notes);
  return grid;
}

Grid ratio_grid(const Dataset& data, const DataFit& result) {
  std::string name(ratio_name(data.panel));
  if (name.empty()) return {};
  name[0] = static_cast<char>(name[0] - 'a' + 'A');
  Grid grid{.title = name + "s", .header = {{{"Term", name, "Lower 95%", "Upper 95%"}}}};
  const auto add = [&](const std::string& label, const TermEstimate& term) {
    grid.rows.push_back({{label, four_digits(std::exp(term.estimate)),
                          four_digits(std::exp(term.lower)), four_digits(std::exp(term.upper))}});
  };
  for (std::size_t j = 0; j < result.terms.size(); ++j) {
    if (!result.terms[j].selected || data.panel.terms[j].intercept) continue;
    add(data.panel.terms[j].name, result.terms[j]);
    if (data.panel.terms[j].variables.size() < 2) continue;
    grid.notes = {"That of an interaction is a ratio of ratios."};
  }
  for (const ContrastEstimate& contrast : result.contrasts) {
    const bool has_level = contrast.size == usual_size && contrast.side == Side::two_sided;
    if (has_level && contrast.value.se > 0) add(contrast.name, contrast.value);
  }
  return grid;
}

Grid joint_grid(const Dataset& data, const DataFit& result) {
  Grid grid{.title = "Joint tests, each given all other terms",
            .header = {{{"Term", "Wald", "df", "p"}}}};
  bool lacks_subjects = false;
  for (const JointTest& test : result.tests) {
    grid.rows.push_back(
        {{test.group, fixed(test.statistic, 2), std::to_string(test.df), p_text(test.p_value)}});
    lacks_subjects = lacks_subjects || (test.df > 0 && std::isnan(test.p_value));
    if (test.df > 1 && test.denominator_df < 3) {
      grid.notes.push_back(
          "The test of " + test.group +
          " rests on very few subjects, and has little power. Merging rare levels would help.");
    }
    if (test.df == 0) grid.notes.push_back("The terms of " + test.group + " were all dropped.");
  }
  for (std::size_t j = 0; j < result.terms.size() && data.has_formula; ++j) {
    if (data.panel.terms[j].variables.size() < 2 || std::isnan(result.terms[j].se)) continue;
    grid.notes.emplace_back("A term within an interaction is averaged over its other variables.");
    break;
  }
  if (lacks_subjects) {
    grid.notes.emplace_back("A test with no p value has too few subjects for its columns.");
  }
  return grid;
}

Grid disagreement_grid(const Dataset& data, const DataFit& result) {
  const std::optional<ResidualShape> cause = cause_of_disagreement(data, result);
  if (!cause || !result.plain || !result.plain->disagrees) return {};
  Grid grid{.title = "The robust fit and plain GEE disagree",
            .header = {{{"Term", "Robust", "SE", "Plain", "SE", "p of difference", ""}}}};
  for (const PlainEstimate& both : result.plain->estimates) {
    const TermEstimate& robust = result.terms[both.term];
    grid.rows.push_back(
        {{data.panel.terms[both.term].name, four_digits(robust.estimate), four_digits(robust.se),
          four_digits(both.plain.estimate), four_digits(both.plain.se),
          p_text(both.difference.p_value), both.disagrees ? "*" : ""}});
  }
  grid.notes = {"* They differ in the estimate, or in its precision.",
                "The residuals suggest " + cause->finding + ".", cause->meaning};
  return grid;
}

}  // namespace

std::vector<Grid> coefficient_grids(const Dataset& data, const DataFit& result) {
  std::vector<Grid> grids{estimate_grid(data, result)};
  for (const Grid& grid :
       {unselected_grid(data, result), contrast_grid(result), ratio_grid(data, result),
        joint_grid(data, result), disagreement_grid(data, result)}) {
    if (!grid.rows.empty()) grids.push_back(grid);
  }
  return grids;
}

}  // namespace geesim
