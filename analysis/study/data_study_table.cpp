#include "analysis/study/data_study_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "analysis/print/fit_output.hpp"
#include "metrics/monte_carlo.hpp"
#include "outputs/tables/labels.hpp"
#include "outputs/tables/selectors.hpp"
#include "panel/csv_records.hpp"
#include "support/bundled.hpp"
#include "support/csv_writer.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using Row = DataStudyTable::Row;

/// One estimator's fit, and the paper's column for it by the names of its rows, if there is one.
struct Entry {
  const DataFit& result;
  std::map<std::string, double> paper;

  [[nodiscard]] double published(const std::string& name, double otherwise = not_available) const {
    const auto found = paper.find(name);
    if (found != paper.end()) return found->second;
    return paper.empty() ? not_available : otherwise;
  }
};

std::map<std::string, double> published_column(const DataStudy& study,
                                               const EstimatorOutline& estimator) {
  std::map<std::string, double> column;
  if (!study.published) return column;
  const std::string path = "scenarios/paper/published/table_" + study.published->table + ".csv";
  CsvRecords records(bundled_file(path).value_or(""), ',');
  for (CsvRecord record; records.next(record);) {
    const std::vector<std::string_view>& cells = record.cells;  // term, method, correlation, value
    if (lower_case(cells.at(1)) == estimator.method && cells.at(2) == estimator.correlation) {
      column.emplace(cells[0], parse_number(cells.at(3)).value_or(not_available));
    }
  }
  return column;
}

/// The paper prints 0 for a term that it dropped, and -0.000 for one that it kept.
bool is_kept(double published) {
  return !std::isnan(published) && (published != 0 || std::signbit(published));
}

struct Agreement {
  double published_terms = not_available;
  double selected_by_one = not_available;
  double median_distance = not_available;  ///< Over the terms that either selects.
};

Agreement agreement_of(const Entry& entry, const Panel& panel) {
  if (entry.paper.empty() || !has_estimates(entry.result.fit)) return {};
  Agreement agreement{0, 0};
  std::vector<double> distances;
  for (std::size_t j = 0; j < panel.terms.size(); ++j) {
    const TermEstimate& ours = entry.result.terms[j];
    const double theirs = entry.published(panel.terms[j].name, 0);
    agreement.published_terms += is_kept(theirs);
    agreement.selected_by_one += ours.selected != is_kept(theirs);
    if (ours.selected || is_kept(theirs)) distances.push_back(std::abs(ours.estimate - theirs));
  }
  agreement.median_distance = median(std::move(distances)).value;
  return agreement;
}

bool any_available(const std::vector<double>& values) {
  return std::any_of(values.begin(), values.end(), [](double v) { return !std::isnan(v); });
}

/// Adds a row from a function that gives an entry's value and the published one.
template <typename Values>
void add_row(Row row, const std::vector<Entry>& entries, std::vector<Row>& rows, Values values) {
  for (const Entry& entry : entries) {
    const auto [ours, published] = values(entry);
    row.ours.push_back(has_estimates(entry.result.fit) ? ours : not_available);
    row.published.push_back(published);
  }
  if (any_available(row.ours) || any_available(row.published)) rows.push_back(std::move(row));
}

void add_terms(const Panel& panel, const std::vector<Entry>& entries, std::vector<Row>& rows) {
  for (std::size_t j = 0; j < panel.terms.size(); ++j) {
    const std::string& name = panel.terms[j].name;
    const bool is_shown = std::any_of(entries.begin(), entries.end(), [&](const Entry& entry) {
      return entry.result.terms[j].selected || is_kept(entry.published(name));
    });
    add_row({"estimate", name, is_shown ? name : ""}, entries, rows, [&](const Entry& entry) {
      return std::pair(entry.result.terms[j].estimate, entry.published(name, 0));
    });
    add_row({"se", name}, entries, rows,
            [&](const Entry& entry) { return std::pair(entry.result.terms[j].se, not_available); });
  }
}

void add_summaries(const Panel& panel, const std::vector<Entry>& entries, std::vector<Row>& rows) {
  const auto add = [&](const char* metric, const char* label, int decimals, auto value) {
    add_row({metric, "", label, decimals}, entries, rows, [&](const Entry& entry) {
      return std::pair<double, double>(value(entry), entry.published(metric));
    });
  };
  add_row({"terms", "", "Terms selected", 0}, entries, rows, [&](const Entry& entry) {
    return std::pair<double, double>(
        std::ranges::count_if(entry.result.terms, &TermEstimate::selected),
        agreement_of(entry, panel).published_terms);
  });
  add("selection_differences", "Selected by one only", 0,
      [&](const Entry& entry) { return agreement_of(entry, panel).selected_by_one; });
  add("median_distance", "Median distance", 4,
      [&](const Entry& entry) { return agreement_of(entry, panel).median_distance; });
  if (entries.front().result.cv) {
    add("mse_cv", "MSE_CV", 3, [](const Entry& entry) { return entry.result.cv->mean(); });
    add("cv_median", "Its median term", 3,
        [](const Entry& entry) { return entry.result.cv->median(); });
    add("cv_largest", "Its largest term", 1,
        [](const Entry& entry) { return entry.result.cv->largest(); });
  }
  add("seconds", "Time (s)", entries.front().paper.empty() ? 4 : 3,
      [](const Entry& entry) { return entry.result.seconds; });
  add("converged", "", 0, [](const Entry& entry) { return entry.result.converged(); });
}

GridRow grid_row(const Row& row, std::string label, const std::vector<double>& values) {
  GridRow line{{std::move(label)}};
  const bool is_estimate = row.metric == "estimate";
  for (const double value : values) {
    // The units of users' data may put an estimate below the last decimal.
    if (is_estimate && value != 0 && std::abs(value) < 0.0005) {
      line.cells.emplace_back(fmt::format("{:.1g}", value));
    } else if (is_estimate && value == 0) {
      line.cells.emplace_back(is_kept(value) ? "-0.000" : "0");
    } else {
      line.cells.emplace_back(fixed(value, row.decimals));
    }
  }
  return line;
}

}  // namespace

DataStudyTable::DataStudyTable(const DataStudy& study, const Dataset& data,
                               std::span<const DataFit> fits)
    : title_(study.title.empty() ? study.name : study.title) {
  notes_.push_back(fmt::format("{} of {}. Time is that of one fit, with its start.",
                               counted(data.panel.rows(), "row"),
                               counted(data.panel.subjects(), "subject")));
  if (study.published) {
    notes_.emplace_back(
        "Distances from the published values are over the terms that either selects.");
  }
  std::vector<Entry> entries;
  for (std::size_t k = 0; k < fits.size(); ++k) {
    const EstimatorOutline& estimator = estimators_.emplace_back(study.estimators[k].outline);
    const DataFit& result = fits[k];
    entries.push_back({result, published_column(study, estimator)});
    if (!result.converged()) {
      notes_.push_back(fmt::format("{} FAILED: {}.", estimator.label, failure_of(result.fit)));
    }
    if (const std::string failures = result.cv ? fold_failures(*result.cv) : "";
        !failures.empty()) {
      notes_.push_back(fmt::format("{}: {}.", estimator.label, failures));
    }
  }
  if (std::string note = selector_note(estimators_); !note.empty())
    notes_.push_back(std::move(note));
  add_terms(data.panel, entries, rows_);
  add_summaries(data.panel, entries, rows_);
}

Grid DataStudyTable::grid() const {
  Grid grid{.title = title_, .header = {{{""}}, {{"Term"}}}, .notes = notes_};
  const bool has_one_tuning = std::all_of(estimators_.begin(), estimators_.end(), [&](auto& other) {
    return other.tuning == estimators_.front().tuning;
  });
  for (std::size_t k = 0; k < estimators_.size(); ++k) {
    const EstimatorOutline& estimator = estimators_[k];
    if (k > 0 && estimator.display == estimators_[k - 1].display) {
      ++grid.header[0].cells.back().span;
    } else {
      grid.header[0].cells.emplace_back(estimator.display);
    }
    grid.header[1].cells.emplace_back(correlation_label(estimator.correlation).text +
                                      (has_one_tuning ? "" : "/" + estimator.tuning));
  }
  for (const Row& row : rows_) {
    if (row.label.empty()) continue;
    grid.rows.push_back(grid_row(row, row.label, row.ours));
    grid.rows.back().starts_group =
        row.metric == "terms" || row.metric == "mse_cv" || row.metric == "seconds";
    if (any_available(row.published))
      grid.rows.push_back(grid_row(row, "  published", row.published));
  }
  return grid;
}

std::string DataStudyTable::csv() const {
  std::string text(csv_header);
  for (std::size_t k = 0; k < estimators_.size(); ++k) {
    const EstimatorOutline& estimator = estimators_[k];
    for (const Row& row : rows_) {
      const std::string cells[] = {csv_text(estimator.label),   csv_text(estimator.method),
                                   estimator.correlation,       row.metric,
                                   csv_text(row.term),          csv_number(row.ours[k]),
                                   csv_number(row.published[k])};
      text += csv_line(cells);
    }
    if (estimator.selector.empty()) continue;
    const std::string cells[] = {csv_text(estimator.label),
                                 csv_text(estimator.method),
                                 estimator.correlation,
                                 "selector",
                                 estimator.selector,
                                 "1",
                                 ""};
    text += csv_line(cells);
  }
  return text;
}

}  // namespace geesim
