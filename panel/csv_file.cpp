#include "panel/csv_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <unordered_set>

#include "geesim/error.hpp"
#include "panel/cells.hpp"
#include "panel/foreign_files.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

/// The records from which the separator and the header are worked out.
using Head = std::vector<CsvRecord>;

Head head_of(std::string_view text, char separator) {
  constexpr std::size_t most_records = 200;
  Head head;
  CsvRecords records(text, separator);
  for (CsvRecord record; head.size() < most_records && records.next(record);) {
    head.push_back(record);
  }
  return head;
}

std::string name_key(std::string_view name) { return lower_case(cell_label(name)); }

bool is_one_of(std::string_view cell, std::initializer_list<std::string_view> keys) {
  return std::find(keys.begin(), keys.end(), name_key(cell)) != keys.end();
}

bool has_names(const CsvRecord& record, const std::vector<std::string>& names) {
  return !names.empty() && std::all_of(names.begin(), names.end(), [&](const std::string& name) {
    return std::any_of(record.cells.begin(), record.cells.end(),
                       [key = name_key(name)](auto cell) { return name_key(cell) == key; });
  });
}

std::size_t numbers_in(const CsvRecord& record) {
  return std::count_if(record.cells.begin(), record.cells.end(), is_number);
}

/// How many records share the most common number of cells, leaving aside those with one.
std::size_t agreement(const Head& head) {
  std::map<std::size_t, std::size_t> records_by_width;
  std::size_t most = 0;
  for (const CsvRecord& record : head) {
    if (record.cells.size() < 2 || record.stray_quote) continue;
    most = std::max(most, ++records_by_width[record.cells.size()]);
  }
  return most;
}

char find_separator(std::string_view text, const std::vector<std::string>& expected) {
  if (text.starts_with("sep=") && text.find_first_of("\r\n") == 5) return text[4];  // Excel's hint.
  // Commas and spaces also occur within cells, so the rarer marks win a tie.
  char best = ',';
  std::size_t best_agreement = 0;
  for (const char separator : {'\t', ';', '|', ',', ' '}) {
    if (text.find(separator) == std::string_view::npos) continue;
    const Head head = head_of(text, separator);
    const auto is_header = [&](const CsvRecord& record) { return has_names(record, expected); };
    if (separator == ' ' && 2 * best_agreement > head.size()) break;
    if (expected.size() > 1 && std::any_of(head.begin(), head.end(), is_header)) return separator;
    if (const std::size_t count = agreement(head); count > best_agreement) {
      best = separator;
      best_agreement = count;
    }
  }
  return best;
}

/// Titles and notes above a table fill few cells, and a row of group names fewer than the names.
std::size_t find_header(const Head& head, const std::vector<std::string>& expected) {
  std::size_t fullest = 0;
  for (std::size_t i = 0; i < head.size(); ++i) {
    if (has_names(head[i], expected)) return i;
    fullest = std::max(fullest, head[i].filled());
  }
  std::size_t header = 0;
  while (2 * head[header].filled() <= fullest && header + 1 < head.size() &&
         (head[header].filled() < 2 || numbers_in(head[header + 1]) == 0 ||
          head[header].cells.size() < head[header + 1].cells.size())) {
    ++header;
  }
  while (header + 1 < head.size() && numbers_in(head[header + 1]) == 0 &&
         head[header + 1].filled() > head[header].filled()) {
    ++header;
  }
  return header;
}

/// R's write.table puts a row's name first, and nothing above it in the header.
bool has_row_names(const Head& head, std::size_t header) {
  const std::size_t width = head[header].cells.size() + 1;
  const auto rows = std::span(head).subspan(header + 1);
  return std::all_of(rows.begin(), rows.end(),
                     [&](const CsvRecord& row) { return row.cells.size() == width; }) &&
         std::any_of(rows.begin(), rows.end(),
                     [](const CsvRecord& row) { return !row.cells.back().empty(); });
}

/// The number of cells up to the last that holds something.
template <typename Cells>
std::size_t used_width(const Cells& cells) {
  std::size_t width = cells.size();
  while (width > 0 && cells[width - 1].empty()) --width;
  return width;
}

void check_quotes(const CsvRecord& record, const std::string& origin) {
  if (!record.stray_quote) return;
  throw InputError(
      fmt::format("{}:{}: a quote opens a cell and does not close at its end; within quotes, write "
                  "a quote as two",
                  origin, record.line));
}

}  // namespace

CsvFile::CsvFile(FileText text, std::string origin, CsvOptions options,
                 const std::vector<std::string>& expected)
    : origin_(std::move(origin)), options_(std::move(options)), text_(std::move(text)) {
  std::string encoding_note;
  text_.decode(origin_, options_.encoding, encoding_note, options_.threads);
  if (!encoding_note.empty()) {
    notes.push_back(fmt::format("{}; if names look wrong, set {}encoding", encoding_note,
                                options_.option_prefix));
  }
  separator_ = options_.separator ? *options_.separator : find_separator(text_.view(), expected);
  const Head head = head_of(text_.view(), separator_);
  if (head.empty()) throw InputError(origin_ + " is empty");

  const std::size_t position = find_header(head, expected);
  const CsvRecord& header = head[position];
  check_quotes(header, origin_);
  if (!has_names(header, expected) && numbers_in(header) == header.filled()) {
    throw InputError(fmt::format("{}:{}: the first row must name the columns, but it holds numbers",
                                 origin_, header.line));
  }
  if (position > 0) {
    notes.push_back(
        fmt::format("line {} is the header; what is above it was skipped", header.line));
  }
  const bool row_names = has_row_names(head, position);
  index_rows(header, row_names);
  if (rows_.empty()) throw InputError(origin_ + " has a header but no rows");
  if (row_names) check_row_names_differ(header.line);
  drop_summary_rows();
  unname_row_numbers();
  set_aside(0, rows());
}

CsvFile::CsvFile(std::span<const Variate> columns, std::span<const std::size_t> row_numbers,
                 std::string origin, CsvOptions options)
    : origin_(std::move(origin)), options_(std::move(options)), text_(""), in_memory_(columns) {
  for (const Variate& column : columns) names_.push_back(cell_label(column.name));
  rows_.resize(columns.empty() ? 0 : columns[0].values.size());
  if (rows_.empty()) throw InputError(origin_ + " has no rows");
  for (std::size_t row = 0; row < rows(); ++row) {
    rows_[row].line = row_numbers.empty() ? row + 1 : row_numbers[row];
  }
}

void CsvFile::index_rows(const CsvRecord& header, bool has_row_names) {
  if (has_row_names) names_.emplace_back();
  for (const std::string_view cell : header.cells) names_.push_back(cell_label(cell));
  const std::size_t named_width = used_width(names_);

  std::vector<bool> holds_values(names_.size());
  CsvRecords records(text_.view(), separator_, header.start, header.line);
  const bool are_all_named = std::find(names_.begin() + 1, names_.end(), "") == names_.end();
  for (CsvRecord record;;) {
    if (are_all_named && records.skim(names_.size(), header.cells[0], record)) {
      rows_.push_back({record.start, record.line});
      continue;
    }
    if (!records.next(record)) break;
    if (record.cells == header.cells) continue;  // Files that were joined end to end repeat it.
    check_quotes(record, origin_);
    const std::size_t used = used_width(record.cells);
    if (record.cells.size() < named_width || used > names_.size()) {
      throw InputError(fmt::format(
          "{}:{}: this row has {}, but the header on line {} has {}{}", origin_, record.line,
          counted(record.cells.size(), "cell"), header.line, header.cells.size(),
          used > names_.size() ? "; a cell that holds the separator needs quotes" : ""));
    }
    for (std::size_t j = 0; j < used; ++j) {
      if (names_[j].empty() && !record.cells[j].empty()) holds_values[j] = true;
    }
    rows_.push_back({record.start, record.line});
  }
  for (std::size_t j = 1; j < names_.size(); ++j) {
    if (holds_values[j])
      notes.push_back(fmt::format("column {} has no name and was skipped", j + 1));
  }
}

/// Unless the extra cells differ as row names do, they come from a slip such as a decimal comma.
void CsvFile::check_row_names_differ(std::size_t header_line) const {
  std::unordered_set<std::string_view> seen;
  CsvRecord record;
  for (std::size_t row = 0; row < rows(); ++row) {
    read_row(row, record);
    if (names_.size() > 2 && seen.insert(record.cells[0]).second) continue;
    throw InputError(fmt::format(
        "{}:{}: the header has {}, but the rows have {}; name every column, and put quotes around "
        "cells that hold the separator",
        origin_, header_line, counted(names_.size() - 1, "cell"), names_.size()));
  }
}

/// A spreadsheet's last row may be its totals, which would pass for one more subject.
void CsvFile::drop_summary_rows() {
  CsvRecord last;
  CsvRecord other;
  while (rows() > 1) {
    read_row(rows() - 1, last);
    const auto label =
        std::find_if(last.cells.begin(), last.cells.end(), [](auto cell) { return !cell.empty(); });
    if (!is_one_of(*label,
                   {"total", "totals", "total:", "grand total", "sum", "mean", "average"})) {
      return;
    }
    for (std::size_t row = 0; row + 1 < rows(); ++row) {
      read_row(row, other);
      if (other.cells[label - last.cells.begin()] == *label) return;
    }
    notes.push_back(fmt::format("line {} was skipped: '{}' marks a summary", last.line, *label));
    rows_.pop_back();
  }
}

/// R and pandas give row names a header when a file is read and saved again.
void CsvFile::unname_row_numbers() {
  if (names_[0] == "X") {
    CsvRecord record;
    for (std::size_t row = 0; row < rows(); ++row) {
      read_row(row, record);
      if (record.cells[0] != std::to_string(row + 1)) return;
    }
  } else if (!is_one_of(names_[0], {"unnamed: 0", "...1", "rownames", "row.names"})) {
    return;
  }
  notes.push_back(fmt::format("column '{}' holds row names and was skipped", names_[0]));
  names_[0].clear();
}

std::size_t CsvFile::find(std::string_view name) const {
  const std::string label = cell_label(name);
  std::vector<std::size_t> exact;
  std::vector<std::size_t> loose;
  std::vector<std::string> known;
  for (std::size_t j = 0; j < names_.size(); ++j) {
    if (names_[j].empty()) continue;
    if (names_[j] == label) exact.push_back(j);
    if (lower_case(names_[j]) == lower_case(label)) loose.push_back(j);
    known.push_back(names_[j]);
  }
  const std::vector<std::size_t>& found = exact.empty() ? loose : exact;
  if (found.empty()) {
    throw InputError(fmt::format("{} has no column '{}': it has {}{}", origin_, excerpt(label),
                                 first_few(known, 12), suggestion(label, known)));
  }
  if (found.size() > 1) {
    throw InputError(fmt::format("{}: columns {} and {} are both named '{}'; rename one", origin_,
                                 found[0] + 1, found[1] + 1, excerpt(label)));
  }
  return found[0];
}

void CsvFile::read_row(std::size_t row, CsvRecord& record) const {
  if (!in_memory_.empty()) {
    std::vector<std::string>& cells = spelt_rows_[row];
    while (cells.size() < names_.size()) cells.push_back(cell_text(in_memory_[cells.size()], row));
    return record.cells.assign(cells.begin(), cells.end());
  }
  CsvRecords(text_.view(), separator_, rows_[row].start, rows_[row].line).next(record);
  record.cells.resize(names_.size());
}

void CsvFile::set_aside(std::size_t first_row, std::size_t end_row) const {
  const std::size_t end = end_row < rows() ? rows_[end_row].start : text_.view().size();
  text_.set_aside(text_.view().substr(0, end).substr(rows_[first_row].start));
}

std::string CsvFile::place(std::size_t row, std::size_t column) const {
  return fmt::format("{}:{}: column '{}'", origin_, line(row), excerpt(names_[column]));
}

CsvFile read_csv_file(const std::string& path, CsvOptions options,
                      const std::vector<std::string>& expected) {
  FileText text = FileText::read(path);
  refuse_foreign_file(text.view(), path);
  return {std::move(text), path == "-" ? "standard input" : path, std::move(options), expected};
}

std::string cell_text(const Variate& column, std::size_t row) {
  const double value = column.values[row];
  if (std::isnan(value)) return "";
  if (!column.levels.empty()) return column.levels[static_cast<std::size_t>(value)];
  return fmt::format("{}", value == 0 ? 0 : value);  // Never "-0".
}

std::string first_few(const std::vector<std::string>& things, std::size_t most) {
  std::vector<std::string> shown;
  for (std::size_t i = 0; i < std::min(most, things.size()); ++i)
    shown.push_back(excerpt(things[i]));
  const std::size_t more = things.size() - shown.size();
  return join(shown, ", ") + (more > 0 ? fmt::format(" and {} more", more) : "");
}

}  // namespace geesim
