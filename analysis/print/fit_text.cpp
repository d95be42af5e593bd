#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analysis/print/coefficient_grids.hpp"
#include "analysis/print/fit_output.hpp"
#include "estimators/options.hpp"
#include "estimators/registry.hpp"
#include "families/family.hpp"
#include "outputs/format/grid.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

std::string number(double value) { return significant(value, 4); }

std::string describe_data(const Dataset& data) {
  const Panel& panel = data.panel;
  std::size_t fewest = panel.rows();
  std::size_t most = 0;
  for (std::size_t i = 0; i < panel.subjects(); ++i) {
    fewest = std::min(fewest, panel.first_row[i + 1] - panel.first_row[i]);
    most = std::max(most, panel.first_row[i + 1] - panel.first_row[i]);
  }
  const std::string periods =
      panel.period.empty() ? "" : ", in " + counted(data.period_times.size(), "period");
  return fmt::format("{} of {}, {}{} each{}{}", counted(panel.rows(), "row"),
                     counted(panel.subjects(), "subject"),
                     fewest < most ? fmt::format("{} to ", fewest) : "",
                     counted(most, periods.empty() ? "visit" : "row"), periods,
                     data.dropped_rows > 0 ? fmt::format("; {} dropped", data.dropped_rows) : "");
}

std::string describe_extras(const Dataset& data) {
  std::vector<std::string> extras;
  for (const Variable& offset : data.model.formula().offsets) extras.push_back(offset.label);
  extras.insert(extras.end(), data.sizes.begin(), data.sizes.end());
  return join(extras, ", ");
}

std::string describe_correlation(const DataFit& result) {
  std::string text = name_of(result.options.correlation);
  if (result.correlation() != result.options.correlation) {
    text = fmt::format("{} (chosen {})", name_of(result.correlation()), text);
  }
  for (const double alpha : result.details.by_lag) text += ", " + fixed(alpha, 3);
  for (const char* pair : {"period", "cluster", "member"}) {
    const auto alpha = result.fit.extras.find(fmt::format("alpha_{}", pair));
    if (alpha == result.fit.extras.end() || !std::holds_alternative<double>(alpha->second))
      continue;
    text += fmt::format(", {} {}", pair, fixed(std::get<double>(alpha->second), 3));
  }
  if (std::isnan(result.details.alpha)) return text;
  text += ", " + fixed(result.details.alpha, 3);
  if (kind_of(result.correlation()).option != "lag") return text;
  if (result.options.lag == Lag::visit) return text + " from one visit to the next";
  return text + fmt::format(" at a lag of {:g}", result.details.lag_unit);
}

std::string describe_tuning(const DataFit& result) {
  const EstimatorOptions& options = result.options;
  std::vector<std::string> parts;
  const auto add = [&](const char* name, double value, bool is_given) {
    if (std::isnan(value)) return;
    parts.push_back(fmt::format("{} {:.5g}{}", name, value, is_given ? " (given)" : ""));
  };
  add("lambda", result.fit.lambda, options.lambda.has_value());
  add("chi-squared threshold", result.details.threshold, false);
  add("constant", result.fit.constant, options.constant.has_value());
  if (parts.empty()) return "none";
  return (options.lambda ? "" : name_of(options.tuning) + ", ") + join(parts, ", ");
}

std::string describe_selector(const DataFit& result) {
  std::string text = result.selector().empty() ? "none" : result.selector();
  if (result.options.fdr)
    text += fmt::format(", at a false discovery rate of {:g}", *result.options.fdr);
  return text;
}

bool is_shown_elsewhere(const std::string& extra) {
  return mentions("phi alpha chosen qic cic", extra) || extra.starts_with("alpha_");
}

/// Those of the fit's extras that no other line shows.
std::string describe_other_results(const Fit& fit) {
  std::vector<std::string> parts;
  for (const auto& [name, value] : fit.extras) {
    if (is_shown_elsewhere(name)) continue;
    const std::string* word = std::get_if<std::string>(&value);
    parts.push_back(name + " " + (word != nullptr ? *word : number(std::get<double>(value))));
  }
  return first_few(parts, 12);
}

std::string describe_cv(const Dataset& data, const CrossValidation& cv) {
  const bool leaves_one_out = cv.folds == data.panel.subjects();
  return fmt::format("{} ({}); median {}, largest {} for subject {}", number(cv.mean()),
                     leaves_one_out ? "leaving one subject out" : counted(cv.folds, "fold"),
                     number(cv.median()), number(cv.largest()),
                     data.subject_labels[cv.worst_subject()]);
}

std::string summary(const Dataset& data, const DataFit& result) {
  std::string text =
      fmt::format("{} fit of {} ({}{}) in {}\n\n", find_method(result.options.method).label,
                  data.response_name, kind_of(data.panel.family).name,
                  data.panel.family == Family::gaussian && !data.panel.link
                      ? ""
                      : fmt::format(", {} link", link_of(data.panel).name),
                  data.origin);
  const auto add = [&](const char* label, const std::string& value) {
    text += fmt::format("{:<13}{}\n", label, value);
  };
  add("Data", describe_data(data));
  if (!data.model.formula().offsets.empty() || !data.sizes.empty())
    add("With", describe_extras(data));
  if (!result.options.dropout_model.empty() && !why_ignored(result.options, "dropout_model")) {
    add("Dropout", "weighted by a logistic model of " + result.options.dropout_model);
  }
  add("Correlation", describe_correlation(result));
  add("Dispersion", number(result.details.scale) + (result.options.scale ? " (given)" : ""));
  if (!std::isnan(result.details.qic)) {
    add("Criteria", fmt::format("QIC {}, CIC {}", significant(result.details.qic, 6),
                                number(result.details.cic)));
  }
  if (const std::string others = describe_other_results(result.fit); !others.empty())
    add("Extras", others);
  add("Selector", describe_selector(result));
  add("Tuning", describe_tuning(result));
  if (!result.fit.safeguards.empty()) add("Safeguards", join(result.fit.safeguards, ", "));
  add("Status", result.converged() ? "converged in " + counted(result.fit.iterations, "iteration")
                                   : "NOT CONVERGED: these are the last iterates, not estimates");
  if (result.cv) add("MSE_CV", describe_cv(data, *result.cv));
  return text;
}

Grid correlation_grid(const FitDetails& details) {
  constexpr std::size_t most_visits = 12;
  const std::size_t visits = std::min(details.correlation.size(), most_visits);
  Grid grid{.title = "Working correlation", .header = {{{"Time"}}}};
  for (std::size_t j = 0; j < visits; ++j) {
    const std::string time = fmt::format("{:g}", details.visit_times[j]);
    grid.header[0].cells.emplace_back(time);
    grid.rows.push_back({{time}});
    for (std::size_t k = 0; k <= j; ++k) {
      grid.rows.back().cells.emplace_back(fixed(details.correlation[j][k], 3));
    }
  }
  if (visits < details.correlation.size()) {
    grid.notes.push_back(
        fmt::format("--format json has all {} visits.", details.correlation.size()));
  }
  return grid;
}

Grid downweighted_grid(const Dataset& data, const DataFit& result,
                       const std::vector<std::size_t>& rows) {
  const Panel& panel = data.panel;
  const FitDetails& details = result.details;
  std::size_t below_half = 0;
  for (std::size_t row = 0; row < panel.rows(); ++row) below_half += result.weight(row) < 0.5;
  Grid grid{.title = fmt::format("Most downweighted rows: {} of {} have a weight below 0.5",
                                 below_half, panel.rows()),
            .header = {{{"Line", "Subject", "Time", "Response", "Fitted", "Std. residual",
                         "Residual weight", "Leverage weight"}}},
            .label_columns = 2};
  for (const std::size_t row : rows) {
    grid.rows.push_back(
        {{std::to_string(data.lines[row]), data.subject_labels[subject_of(panel, row)],
          fmt::format("{:g}", data.time_of(row)), fmt::format("{:g}", panel.response[row]),
          number(result.fitted[row]), fixed(details.residual[row], 2),
          fixed(details.residual_weight.empty() ? 1 : details.residual_weight[row], 3),
          fixed(details.leverage_weight.empty() ? 1 : details.leverage_weight[row], 3)}});
  }
  return grid;
}

}  // namespace

std::vector<std::string> method_notes(const DataFit& result) {
  std::vector<std::string> notes;
  if (!result.selector().empty()) notes.push_back("selector: " + result.selector());
  if (!result.fit.safeguards.empty()) {
    notes.push_back("safeguards that acted: " + join(result.fit.safeguards, ", "));
  }
  return notes;
}

std::string fit_as_text(const Dataset& data, const DataFit& result) {
  std::vector<Grid> grids = coefficient_grids(data, result);
  if (!result.details.correlation.empty()) grids.push_back(correlation_grid(result.details));
  const std::vector<std::size_t> rows = most_downweighted(result, downweighted_rows_shown);
  if (!rows.empty()) grids.push_back(downweighted_grid(data, result, rows));
  return summary(data, result) + "\n" + render(grids, TableFormat::text);
}

}  // namespace geesim
