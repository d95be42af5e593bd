#include "panel/model/visits.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <tuple>

#include "geesim/error.hpp"
#include "support/encoding.hpp"
#include "support/large_pages.hpp"
#include "support/parallel.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using RowNumbers = std::vector<std::size_t>;

std::size_t label_of(const Column& column, std::size_t row) {
  return static_cast<std::size_t>(column.values[row]);
}

/// Takes rows out, and notes their lines.
template <typename Test>
void drop_rows(CsvFile& file, RowNumbers& rows, const std::string& reason, Test is_dropped) {
  std::vector<std::string> lines;
  for (const std::size_t row : rows) {
    if (is_dropped(row)) lines.push_back(std::to_string(file.line(row)));
  }
  if (lines.empty()) return;
  std::erase_if(rows, is_dropped);
  file.notes.push_back(fmt::format("dropped {} of {} for {}: line{} {}",
                                   counted(lines.size(), "row"), file.rows(), reason,
                                   lines.size() > 1 ? "s" : "", first_few(lines)));
}

/// The rows with no missing value, and with neither a weight nor a total of 0.
RowNumbers rows_that_count(CsvFile& file, ModelColumns& model) {
  const std::vector<NamedColumn*> columns = model.all();
  std::vector<std::size_t> missing(columns.size());
  in_parallel(columns.size(), file.options().threads, [&](std::size_t j) {
    missing[j] = std::count_if(columns[j]->values.begin(), columns[j]->values.end(),
                               [](double value) { return std::isnan(value); });
  });
  std::vector<bool> has_gap(file.rows());
  std::vector<std::string> gaps;
  for (std::size_t j = 0; j < columns.size(); ++j) {
    if (missing[j] == 0) continue;
    for (std::size_t row = 0; row < file.rows(); ++row) {
      if (std::isnan(columns[j]->values[row])) has_gap[row] = true;
    }
    const std::string gap = fmt::format("{} in {}", missing[j], columns[j]->name);
    if (std::find(gaps.begin(), gaps.end(), gap) == gaps.end()) gaps.push_back(gap);
  }
  RowNumbers rows(file.rows());
  std::iota(rows.begin(), rows.end(), 0);
  drop_rows(file, rows, "missing values (" + first_few(gaps) + ")",
            [&](std::size_t row) -> bool { return has_gap[row]; });
  if (rows.empty()) {
    throw InputError(
        fmt::format("{}: every row has a missing value ({})", file.origin(), first_few(gaps)));
  }
  for (const std::optional<NamedColumn>* size :
       {&model.weights, &model.sampling_weights, &model.trials}) {
    if (!*size) continue;
    const std::string name = excerpt((*size)->name);
    drop_rows(file, rows, "a 0 in " + name, [&](auto row) { return (*size)->values[row] == 0; });
    if (!rows.empty()) continue;
    throw InputError(fmt::format("{}: column '{}' is 0 in every row", file.origin(), name));
  }
  return rows;
}

/// The column, such as the centre, that splits the subjects of these rows into the fewest subjects
/// with one row at each time. A measurement would do so by making each row a subject.
std::optional<std::size_t> column_that_separates(const CsvFile& file, const ModelPlan& plan,
                                                 const ModelColumns& model,
                                                 std::span<const std::size_t> rows) {
  constexpr std::size_t most_cells = 1'000'000;
  rows = rows.first(std::min(rows.size(), 8 + most_cells / file.names().size()));
  std::vector<CsvRecord> records(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) file.read_row(rows[i], records[i]);

  std::optional<std::tuple<std::size_t, std::size_t, std::size_t>> best;
  for (std::size_t column = 0; column < file.names().size(); ++column) {
    if (file.names()[column].empty() || column == plan.time || model.response.contains(column)) {
      continue;
    }
    std::set<std::string_view> levels;
    std::set<std::pair<double, std::string_view>> subjects;
    std::set<std::tuple<double, std::string_view, double>> visits;
    for (std::size_t i = 0; i < rows.size() && visits.size() == i; ++i) {
      const std::string_view cell = records[i].cells[column];
      levels.insert(cell);
      subjects.emplace(model.subject.values[rows[i]], cell);
      visits.emplace(model.subject.values[rows[i]], cell, model.time.values[rows[i]]);
    }
    if (visits.size() < rows.size() || 3 * subjects.size() > 2 * rows.size()) continue;
    const std::tuple rank(subjects.size(), levels.size(), column);
    best = std::min(best.value_or(rank), rank);
  }
  return best ? std::optional(std::get<2>(*best)) : std::nullopt;
}

/// A column that tells a subject's rows at one time apart may mean two things, and only the user
/// knows which. The wrong one takes dependent rows for independent, or the reverse.
std::string both_readings(const CsvFile& file, const ModelColumns& model, std::size_t column,
                          const RowNumbers& rows) {
  std::set<double> labels;
  std::set<std::pair<double, std::string>> pairs;
  CsvRecord record;
  for (const std::size_t row : rows) {
    file.read_row(row, record);
    labels.insert(model.subject.values[row]);
    pairs.emplace(model.subject.values[row], record.cells[column]);
  }
  const std::string& prefix = file.options().option_prefix;
  const std::string name = excerpt(file.names()[column]);
  const std::string both = name + "," + excerpt(model.subject.name);
  return fmt::format(
      "column '{1}' tells all such rows apart, which has two readings:\n"
      "  If a label is the same subject in every {1}, as in a crossover, there are {2} subjects, "
      "and all of a subject's rows are correlated. Give {0}time a column that runs on from one {1} "
      "to the next, or set {0}period {1} in its place.\n"
      "  If the labels start again in each {1}, as in separate centres, there are {3} independent "
      "subjects: set {0}subject {4}.",
      prefix, name, labels.size(), pairs.size(), prefix == "--" ? both : "to [" + both + "]");
}

void sort_by_subject_and_time(const CsvFile& file, const ModelPlan& plan, const ModelColumns& model,
                              RowNumbers& rows) {
  const auto key = [&](std::size_t row) {
    return std::tuple(model.subject.values[row], model.time.values[row],
                      model.member ? model.member->values[row] : 0);
  };
  const auto is_earlier = [&](auto a, auto b) { return key(a) < key(b); };
  if (!std::is_sorted(rows.begin(), rows.end(), is_earlier)) {
    std::stable_sort(rows.begin(), rows.end(), is_earlier);
  }
  const auto is_tie = [&](auto a, auto b) { return key(a) == key(b); };
  const auto tie = std::adjacent_find(rows.begin(), rows.end(), is_tie);
  if (tie == rows.end() || (plan.has_periods && !model.member)) return;
  const std::string subject = excerpt(model.subject.labels[label_of(model.subject, *tie)]);
  if (model.member) {
    throw InputError(
        fmt::format("{}: lines {} and {} give member '{}' of '{}' the same period in column '{}'",
                    file.origin(), file.line(tie[0]), file.line(tie[1]),
                    excerpt(model.member->labels[label_of(*model.member, *tie)]), subject,
                    excerpt(model.time.name)));
  }

  const std::string& prefix = file.options().option_prefix;
  std::string advice = fmt::format(
      "correct one, or leave out {0}time if a subject's rows have no order, or name it in "
      "{0}period if subjects are clusters with many rows at each time",
      prefix);
  const bool is_one_slip = std::adjacent_find(tie + 1, rows.end(), is_tie) == rows.end();
  if (const auto column = column_that_separates(file, plan, model, {tie, rows.end()});
      column && !is_one_slip) {
    advice = both_readings(file, model, *column, rows);
  }
  throw InputError(fmt::format(
      "{}: lines {} and {} give subject '{}' the same time in column '{}'; {}", file.origin(),
      file.line(tie[0]), file.line(tie[1]), subject, excerpt(model.time.name), advice));
}

/// With no time there is no tie to show that labels start again, but their runs of rows do.
void note_returning_labels(CsvFile& file, const NamedColumn& subject, const RowNumbers& rows) {
  std::vector<bool> seen(subject.labels.size());
  std::optional<std::size_t> first_return;
  std::size_t runs = 0;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const std::size_t label = label_of(subject, rows[i]);
    if (i > 0 && label == label_of(subject, rows[i - 1])) continue;
    if (seen[label] && !first_return) first_return = rows[i];
    seen[label] = true;
    ++runs;
  }
  if (!first_return || 3 * runs > 2 * rows.size()) return;
  file.notes.push_back(fmt::format(
      "subject '{}' appears again on line {}, and counts as the same; if the labels start again in "
      "each centre, name that column in {}subject too",
      excerpt(subject.labels[label_of(subject, *first_return)]), file.line(*first_return),
      file.options().option_prefix));
}

void group_by_subject(Column& subject, const RowNumbers& rows, Dataset& data) {
  std::vector<std::string> lost;
  std::size_t end = 0;
  for (std::size_t label = 0; label < subject.labels.size(); ++label) {
    while (end < rows.size() && label_of(subject, rows[end]) == label) ++end;
    const bool has_rows = end > data.panel.first_row.back();
    if (has_rows) data.panel.first_row.push_back(end);
    (has_rows ? data.subject_labels : lost).push_back(std::move(subject.labels[label]));
  }
  if (!lost.empty()) {
    data.notes.push_back(fmt::format("{} had no complete row: {}", counted(lost.size(), "subject"),
                                     first_few(lost)));
  }
  if (data.panel.subjects() < 2) {
    throw InputError(fmt::format("{} has the one subject '{}', and a fit needs several",
                                 data.origin, excerpt(data.subject_labels[0])));
  }
}

/// Turns the panel's times into periods, and has the times count each cluster's rows.
void set_periods(const std::optional<NamedColumn>& member, Dataset& data) {
  const auto distinct = [](std::span<const double> values) {
    const std::set<double> set(values.begin(), values.end());
    return std::vector(set.begin(), set.end());
  };
  const auto rank = [](const std::vector<double>& sorted, double value) {
    return static_cast<int>(std::lower_bound(sorted.begin(), sorted.end(), value) - sorted.begin());
  };
  Panel& panel = data.panel;
  data.period_times = distinct(panel.time);
  for (std::size_t i = 0; i < panel.subjects(); ++i) {
    const std::size_t first = panel.first_row[i];
    const std::size_t rows = panel.first_row[i + 1] - first;
    std::vector<double> members;
    if (member) members = distinct(std::span(member->values).subspan(first, rows));
    for (std::size_t row = first; row < first + rows; ++row) {
      panel.period.push_back(rank(data.period_times, panel.time[row]));
      if (member) panel.member.push_back(rank(members, member->values[row]));
      panel.time[row] = static_cast<double>(row - first + 1);
    }
  }
}

void keep_rows(const RowNumbers& rows, const std::vector<NamedColumn*>& columns, int threads) {
  in_parallel(columns.size(), threads, [&](std::size_t j) {
    std::vector<double> kept;
    reserve_in_large_pages(kept, rows.size());
    for (const std::size_t row : rows) kept.push_back(columns[j]->values[row]);
    release_pages(columns[j]->values);
    columns[j]->values = std::move(kept);
  });
}

}  // namespace

void arrange_visits(CsvFile& file, const ModelPlan& plan, ModelColumns& model, Dataset& data) {
  RowNumbers rows = rows_that_count(file, model);
  if (!plan.time) note_returning_labels(file, model.subject, rows);
  sort_by_subject_and_time(file, plan, model, rows);
  data.origin = file.origin();
  data.dropped_rows = file.rows() - rows.size();
  data.lines.reserve(rows.size());
  for (const std::size_t row : rows) data.lines.push_back(file.line(row));
  // A column with two uses is read, and noted, twice.
  std::set<std::string_view> seen;
  for (const std::string& note : file.notes) {
    if (seen.insert(note).second) data.notes.push_back(note);
  }
  group_by_subject(model.subject, rows, data);
  if (data.dropped_rows > 0 || !std::is_sorted(rows.begin(), rows.end())) {
    keep_rows(rows, model.all(), file.options().threads);
  }
  data.time_name = model.time.name;
  data.panel.time = std::move(model.time.values);
  if (plan.has_periods) set_periods(model.member, data);
}

}  // namespace geesim
