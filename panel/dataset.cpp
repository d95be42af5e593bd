#include "panel/dataset.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "geesim/error.hpp"
#include "panel/cells.hpp"
#include "panel/model_columns.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using RowNumbers = std::vector<std::size_t>;

std::size_t label_of(const Column& column, std::size_t row) {
  return static_cast<std::size_t>(column.values[row]);
}

std::vector<double> gather(const Column& column, const RowNumbers& rows) {
  std::vector<double> values;
  values.reserve(rows.size());
  for (const std::size_t row : rows) values.push_back(column.values[row]);
  return values;
}

/// Rows that are dropped later count too, so that a missed visit still lengthens the lag.
NamedColumn number_the_visits(const Column& subject) {
  NamedColumn time;
  std::vector<double> seen(subject.labels.size());
  for (std::size_t row = 0; row < subject.values.size(); ++row) {
    time.values.push_back(std::isnan(subject.values[row]) ? 0 : ++seen[label_of(subject, row)]);
  }
  return time;
}

/// The rows with no missing value. Notes what the others lack, and whom they take with them.
RowNumbers complete_rows(CsvFile& file, const ModelColumns& model) {
  std::vector<const NamedColumn*> columns{&model.response, &model.subject, &*model.time};
  if (model.offset) columns.push_back(&*model.offset);
  for (const NamedColumn& column : model.covariates) {
    if (column.name != model.time->name) columns.push_back(&column);
  }
  std::vector<bool> is_dropped(file.rows());
  std::vector<std::string> gaps;
  for (const NamedColumn* column : columns) {
    std::size_t count = 0;
    for (std::size_t row = 0; row < file.rows(); ++row) {
      if (!std::isnan(column->values[row])) continue;
      is_dropped[row] = true;
      ++count;
    }
    if (count > 0) gaps.push_back(fmt::format("{} in {}", count, column->name));
  }
  RowNumbers rows;
  std::vector<std::string> lines;
  for (std::size_t row = 0; row < file.rows(); ++row) {
    if (is_dropped[row]) {
      lines.push_back(std::to_string(file.line(row)));
    } else {
      rows.push_back(row);
    }
  }
  if (rows.empty()) {
    throw InputError(
        fmt::format("{}: every row has a missing value ({})", file.origin(), first_few(gaps)));
  }
  if (!lines.empty()) {
    file.notes.push_back(fmt::format("dropped {} of {} for missing values ({}): line{} {}",
                                     counted(lines.size(), "row"), file.rows(), first_few(gaps),
                                     lines.size() > 1 ? "s" : "", first_few(lines)));
  }
  return rows;
}

void sort_by_subject_and_time(const CsvFile& file, const ModelColumns& model, RowNumbers& rows) {
  const auto key = [&](std::size_t row) {
    return std::pair(model.subject.values[row], model.time->values[row]);
  };
  std::stable_sort(rows.begin(), rows.end(), [&](auto a, auto b) { return key(a) < key(b); });
  const auto tie = std::adjacent_find(rows.begin(), rows.end(),
                                      [&](auto a, auto b) { return key(a) == key(b); });
  if (tie == rows.end()) return;
  throw InputError(fmt::format(
      "{}: lines {} and {} give subject '{}' the same time in column '{}'; correct one, or leave "
      "out {}time if a subject's rows have no order",
      file.origin(), file.line(tie[0]), file.line(tie[1]),
      excerpt(model.subject.labels[label_of(model.subject, *tie)]), excerpt(model.time->name),
      file.options().option_prefix));
}

void group_by_subject(const Column& subject, const RowNumbers& rows, Dataset& data) {
  std::vector<std::string> lost;
  std::size_t end = 0;
  for (std::size_t label = 0; label < subject.labels.size(); ++label) {
    while (end < rows.size() && label_of(subject, rows[end]) == label) ++end;
    if (end == data.panel.first_row.back()) {
      lost.push_back(subject.labels[label]);
    } else {
      data.panel.first_row.push_back(end);
      data.subject_labels.push_back(subject.labels[label]);
    }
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

void check_response_varies(const Dataset& data) {
  const auto [least, most] =
      std::minmax_element(data.panel.response.begin(), data.panel.response.end());
  if (*least < *most) return;
  throw InputError(
      fmt::format("{}: the response '{}' is {} in every row, so there is nothing to fit",
                  data.origin, excerpt(data.response_name), *least));
}

/// A column of the design: a covariate, or the indicator of one of a factor's levels.
struct TermSource {
  NamedColumn* covariate = nullptr;
  std::optional<std::size_t> level;
};

/// A level with a single row is most often a slip of the pen.
void note_lone_levels(const NamedColumn& factor,
                      const std::map<std::size_t, std::size_t>& rows_by_level, Dataset& data) {
  std::vector<std::string> lone;
  for (const auto& [level, count] : rows_by_level) {
    if (count == 1) lone.push_back("'" + factor.labels[level] + "'");
  }
  if (lone.empty()) return;
  data.notes.push_back(fmt::format("column '{}' has only one row of {}; check the spelling",
                                   factor.name, first_few(lone)));
}

/// A factor's first level is the reference. With no intercept, one factor keeps it: the first by
/// name, so that the order of the columns does not matter.
std::vector<TermSource> plan_terms(std::vector<NamedColumn>& covariates, const RowNumbers& rows,
                                   bool intercept, Dataset& data) {
  const NamedColumn* first_factor = nullptr;
  for (const NamedColumn& covariate : covariates) {
    if (covariate.labels.empty()) continue;
    if (first_factor == nullptr || covariate.name < first_factor->name) first_factor = &covariate;
  }
  std::vector<TermSource> sources;
  for (NamedColumn& covariate : covariates) {
    if (covariate.labels.empty()) {
      sources.push_back({&covariate});
      continue;
    }
    std::map<std::size_t, std::size_t> levels;
    for (const std::size_t row : rows) ++levels[label_of(covariate, row)];
    note_lone_levels(covariate, levels, data);
    if (intercept || &covariate != first_factor) {
      const std::string reference = excerpt(covariate.labels[levels.begin()->first]);
      data.notes.push_back(
          levels.size() == 1
              ? fmt::format("column '{}' is always '{}' and was skipped", covariate.name, reference)
              : fmt::format("column '{}' is a factor with {} levels, compared with '{}'",
                            covariate.name, levels.size(), reference));
      levels.erase(levels.begin());
    }
    for (const auto& [level, count] : levels) sources.push_back({&covariate, level});
  }
  return sources;
}

void check_terms(const Dataset& data) {
  if (data.panel.terms.empty()) throw InputError("the model has no intercept and no covariate");
  std::set<std::string_view> names;
  for (const Term& term : data.panel.terms) {
    if (names.insert(term.name).second) continue;
    throw InputError(fmt::format("{}: two terms are named '{}'; rename a column", data.origin,
                                 excerpt(term.name)));
  }
}

/// Frees each covariate as it goes, so that the numbers are never held twice.
void fill_design(std::vector<NamedColumn>& covariates, const RowNumbers& rows, bool intercept,
                 Dataset& data) {
  const std::vector<TermSource> sources = plan_terms(covariates, rows, intercept, data);
  Panel& panel = data.panel;
  panel.design.reserve(rows.size() * (sources.size() + 1));
  if (intercept) {
    panel.terms.push_back({"intercept", true});
    data.term_origin.emplace_back();
    panel.design.assign(rows.size(), 1.0);
  }
  for (const TermSource& source : sources) {
    NamedColumn& covariate = *source.covariate;
    panel.terms.push_back(
        {source.level ? covariate.name + "=" + covariate.labels[*source.level] : covariate.name});
    data.term_origin.push_back(covariate.name);
    for (const std::size_t row : rows) {
      panel.design.push_back(source.level ? label_of(covariate, row) == *source.level
                                          : covariate.values[row]);
    }
    if (!source.level) covariate.values = std::vector<double>();
  }
  check_terms(data);
}

/// All that needs the file, which goes out of scope here.
std::pair<ModelColumns, RowNumbers> read_rows(CsvFile file, const DataOptions& options,
                                              Dataset& data) {
  ModelColumns model = read_model_columns(file, options);
  if (!model.time) model.time = number_the_visits(model.subject);
  RowNumbers rows = complete_rows(file, model);
  sort_by_subject_and_time(file, model, rows);
  data.origin = file.origin();
  data.dropped_rows = file.rows() - rows.size();
  for (const std::size_t row : rows) data.lines.push_back(file.line(row));
  // A column that is both the time and a covariate is read, and noted, twice.
  std::set<std::string_view> seen;
  for (const std::string& note : file.notes) {
    if (seen.insert(note).second) data.notes.push_back(note);
  }
  return {std::move(model), std::move(rows)};
}

}  // namespace

Dataset read_dataset(const std::string& path, const DataOptions& options) {
  return to_dataset(read_csv_file(path, options.csv, {options.response, options.subject}), options);
}

Dataset to_dataset(CsvFile file, const DataOptions& options) {
  Dataset data;
  auto [model, rows] = read_rows(std::move(file), options, data);
  data.response_name = model.response.name;
  data.time_name = model.time->name;
  group_by_subject(model.subject, rows, data);
  data.panel.family = options.family;
  data.panel.response = gather(model.response, rows);
  check_response_varies(data);
  data.panel.time = gather(*model.time, rows);
  if (model.offset) data.panel.offset = gather(*model.offset, rows);
  fill_design(model.covariates, rows, options.intercept, data);
  return data;
}

std::vector<std::string> terms_named(const Dataset& data, const std::vector<std::string>& names) {
  std::vector<std::string> all;
  for (const Term& term : data.panel.terms) all.push_back(term.name);
  std::set<std::size_t> chosen;
  const auto add_matches = [&](const auto& is_match) {
    bool found = false;
    for (std::size_t term = 0; term < all.size(); ++term) {
      if (!is_match(all[term]) && !is_match(data.term_origin[term])) continue;
      chosen.insert(term);
      found = true;
    }
    return found;
  };
  for (const std::string& name : names) {
    const std::string label = cell_label(name);
    if (add_matches([&](const std::string& text) { return text == label; })) continue;
    if (add_matches(
            [&](const std::string& text) { return lower_case(text) == lower_case(label); })) {
      continue;
    }
    throw InputError(fmt::format("cannot keep '{}', which is no term of the model{}",
                                 excerpt(label), suggestion(label, all)));
  }
  std::vector<std::string> terms;
  terms.reserve(chosen.size());
  for (const std::size_t term : chosen) terms.push_back(all[term]);
  return terms;
}

}  // namespace geesim
