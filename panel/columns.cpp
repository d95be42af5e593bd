// Columns are first read as numbers, all in one pass. Those that turn out to hold something else
// are read again as labels, and what they are is decided from their distinct labels.
#include "panel/columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "geesim/error.hpp"
#include "panel/cell_scan.hpp"
#include "panel/cells.hpp"
#include "panel/visit_labels.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

/// The decimal mark of a column whose own cells, such as `example`, fit both.
std::optional<char> likely_decimal_mark(const std::vector<ScannedColumn>& columns, char separator,
                                        std::string_view example) {
  const auto seen = [&](char mark) {
    return std::any_of(columns.begin(), columns.end(), [&](const ScannedColumn& column) {
      return !column.first_other && column.decimal_mark == mark;
    });
  };
  if (seen('.') != seen(',')) return seen('.') ? '.' : ',';
  const char usual = separator == ';' ? ',' : '.';
  if (example.find(usual) != std::string_view::npos) return usual;
  return std::nullopt;
}

void settle_undecided(CsvFile& file, std::span<const ColumnRequest> requests,
                      std::vector<ScannedColumn>& columns) {
  for (std::size_t j = 0; j < columns.size(); ++j) {
    ScannedColumn& column = columns[j];
    if (column.first_other || column.undecided.empty()) continue;
    const auto [first_row, example] = column.undecided.front();
    const std::string place = file.place(first_row, requests[j].column);
    const std::optional<char> mark = column.decimal_mark
                                         ? column.decimal_mark
                                         : likely_decimal_mark(columns, file.separator(), example);
    if (!mark) {
      throw InputError(fmt::format("{}: '{}' may be {} or {}; set {}decimal to point or comma",
                                   place, example, *cell_number(example, '.'),
                                   *cell_number(example, ','), file.options().option_prefix));
    }
    for (const auto& [row, cell] : column.undecided) column.values[row] = *cell_number(cell, *mark);
    if (example.find(*mark) == std::string_view::npos) {
      file.notes.push_back(
          fmt::format("{}: '{}' was read as {}", place, example, column.values[first_row]));
    }
  }
}

/// Decides what a column that is not all numbers holds.
class LabelReader {
 public:
  LabelReader(CsvFile& file, ColumnRequest request, ScannedColumn column)
      : file_(file),
        request_(request),
        labels_(std::move(column.labels)),
        positions_(std::move(column.values)) {}

  Column read(std::size_t first_other) {
    if (request_.reading == Reading::labels) return in_natural_order();
    if (request_.reading == Reading::times && names_visits()) return in_natural_order();
    if (request_.reading == Reading::numbers || is_mostly(is_number) || has_many_numbers()) {
      refuse_as_number(first_other);
    }
    if (is_mostly(is_date)) return {recoded(days())};
    return in_natural_order();
  }

 private:
  /// The column in which each label is replaced by a value.
  std::vector<double> recoded(const std::vector<double>& value_of_label) {
    for (double& value : positions_) {
      if (!std::isnan(value)) value = value_of_label[static_cast<std::size_t>(value)];
    }
    return std::move(positions_);
  }

  static bool is_date(std::string_view text) {
    return cell_date(text, DateOrder::day_first) || cell_date(text, DateOrder::month_first);
  }

  [[nodiscard]] bool is_mostly(bool (*is_kind)(std::string_view)) const {
    std::size_t of_kind = 0;
    std::size_t others = 0;
    for (const Label& label : labels_) (is_kind(label.text) ? of_kind : others) += label.rows;
    return of_kind >= others;
  }

  [[nodiscard]] bool names_visits() const {
    std::vector<std::string> texts;
    texts.reserve(labels_.size());
    for (const Label& label : labels_) texts.push_back(label.text);
    return !is_mostly(is_date) && visit_times(texts);
  }

  /// As in a measurement that is "<0.1" in most rows.
  [[nodiscard]] bool has_many_numbers() const {
    const std::size_t numbers = std::count_if(labels_.begin(), labels_.end(),
                                              [](const Label& l) { return is_number(l.text); });
    return 2 * numbers > labels_.size();
  }

  [[noreturn]] void refuse(const Label& label, const std::string& reason) const {
    throw InputError(fmt::format("{}: '{}' {}", file_.place(label.first_row, request_.column),
                                 excerpt(label.text), reason));
  }

  [[noreturn]] void refuse_as_number(std::size_t row) const {
    const Label& label = labels_[static_cast<std::size_t>(positions_[row])];
    if (is_number(label.text)) refuse(label, "does not have the column's decimal mark");
    const std::string& prefix = file_.options().option_prefix;
    std::string reason =
        fmt::format("is not a number; correct it, or list it in {}missing", prefix);
    if (request_.reading == Reading::any) {
      reason += fmt::format(", or list the column in {}factors", prefix);
    }
    refuse(label, reason);
  }

  /// The order that all the dates fit. If both do, and differ, the user has to say.
  [[nodiscard]] DateOrder date_order() const {
    if (file_.options().date_order) return *file_.options().date_order;
    const Label* ambiguous = nullptr;
    for (const Label& label : labels_) {
      const auto day_first = cell_date(label.text, DateOrder::day_first);
      const auto month_first = cell_date(label.text, DateOrder::month_first);
      if (day_first == month_first) continue;
      if (!month_first) return DateOrder::day_first;
      if (!day_first) return DateOrder::month_first;
      if (ambiguous == nullptr) ambiguous = &label;
    }
    if (ambiguous == nullptr) return DateOrder::day_first;
    refuse(*ambiguous, fmt::format("may begin with the day or the month; set {}dates to dmy or mdy",
                                   file_.options().option_prefix));
  }

  std::vector<double> days() {
    const DateOrder order = date_order();
    std::vector<double> days;
    for (const Label& label : labels_) {
      const std::optional<double> day = cell_date(label.text, order);
      if (!day) refuse(label, "is not a date like the others in the column");
      days.push_back(*day);
    }
    const std::size_t first = std::min_element(days.begin(), days.end()) - days.begin();
    file_.notes.push_back(fmt::format("column '{}' holds dates, read as days since {}",
                                      file_.names()[request_.column], labels_[first].text));
    for (const double origin = days[first]; double& day : days) day -= origin;
    return days;
  }

  /// A label's number if it is one, its natural key, its text, and its position so far.
  using Key = std::tuple<double, std::string, std::string_view, std::size_t>;

  /// The order must not depend on that of the rows.
  Column in_natural_order() {
    std::vector<Key> keys;
    keys.reserve(labels_.size());
    for (const Label& label : labels_) {
      keys.emplace_back(cell_number(label.text, '.').value_or(HUGE_VAL), natural_key(label.text),
                        label.text, keys.size());
    }
    if (!std::is_sorted(keys.begin(), keys.end())) std::sort(keys.begin(), keys.end());
    Column column;
    std::vector<double> ranks(keys.size());
    for (const auto& [number, key, text, position] : keys) {
      ranks[position] = static_cast<double>(column.labels.size());
      column.labels.emplace_back(text);
    }
    column.values = recoded(ranks);
    note_look_alikes(keys);
    return column;
  }

  /// "Male" and "male" may be a slip, but the genotypes "Aa" and "aa" are not.
  void note_look_alikes(const std::vector<Key>& sorted) {
    const auto text = [](const Key& key) { return std::get<2>(key); };
    const auto pair = std::ranges::adjacent_find(sorted, [&](const Key& a, const Key& b) {
      return std::get<1>(a) == std::get<1>(b) ||
             (text(b).starts_with(text(a)) && text(b).substr(text(a).size()) == ".0");
    });
    if (pair == sorted.end()) return;
    file_.notes.push_back(fmt::format(
        "column '{}' has both '{}' and '{}', which count as different",
        file_.names()[request_.column], excerpt(text(pair[0])), excerpt(text(pair[1]))));
  }

  CsvFile& file_;
  ColumnRequest request_;
  std::vector<Label> labels_;
  std::vector<double> positions_;  ///< Of each row's label.
};

}  // namespace

std::vector<Column> read_columns(CsvFile& file, std::span<const ColumnRequest> requests) {
  std::vector<ScannedColumn> scanned = scan_cells(file, requests);
  settle_undecided(file, requests, scanned);
  std::vector<ColumnRequest> again;
  for (std::size_t j = 0; j < requests.size(); ++j) {
    if (!scanned[j].first_other) continue;
    again.push_back({requests[j].column, Reading::labels});
    scanned[j].values = std::vector<double>();
  }
  std::vector<ScannedColumn> as_labels = scan_cells(file, again);

  std::vector<Column> columns;
  for (std::size_t j = 0, next = 0; j < requests.size(); ++j) {
    if (const std::optional<std::size_t> other = scanned[j].first_other) {
      columns.push_back(LabelReader(file, requests[j], std::move(as_labels[next++])).read(*other));
    } else if (requests[j].reading == Reading::labels) {
      columns.push_back(LabelReader(file, requests[j], std::move(scanned[j])).read(0));
    } else {
      columns.push_back({std::move(scanned[j].values)});
    }
  }
  return columns;
}

}  // namespace geesim
