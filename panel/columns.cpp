// Columns are first read as numbers, all in one pass. Those that turn out to hold something else
// are read again as labels, and what they are is decided from their distinct labels.
#include "panel/columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <tuple>
#include <unordered_map>

#include "geesim/error.hpp"
#include "panel/cells.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

constexpr double missing = std::numeric_limits<double>::quiet_NaN();

bool is_missing(std::string_view cell, const CsvOptions& options) {
  return is_missing_mark(cell) ||
         std::find(options.missing.begin(), options.missing.end(), cell) != options.missing.end();
}

/// A column on its way to being numbers.
struct Numbers {
  std::vector<double> values;
  std::optional<char> decimal_mark;  ///< Known from the first cell that fits one mark only.
  /// Rows and cells such as "1,234", which wait until the mark is known.
  std::vector<std::pair<std::size_t, std::string_view>> undecided;
  std::optional<std::size_t> first_other;  ///< The first row that holds no number.

  void add(std::string_view cell) {
    std::optional<double> value = cell_number(cell, decimal_mark.value_or('.'));
    if (!decimal_mark && cell.find_first_of(".,") != std::string_view::npos) {
      const std::optional<double> with_comma = cell_number(cell, ',');
      if (value && with_comma) {
        undecided.emplace_back(values.size(), cell);
      } else if (value || with_comma) {
        decimal_mark = value ? '.' : ',';
        if (!value) value = with_comma;
      }
    }
    if (!value) first_other = values.size();
    values.push_back(value.value_or(missing));
  }
};

std::vector<Numbers> read_numbers(const CsvFile& file, std::span<const ColumnRequest> requests) {
  std::vector<Numbers> columns(requests.size());
  for (std::size_t j = 0; j < requests.size(); ++j) {
    columns[j].decimal_mark = file.options().decimal_mark;
    if (requests[j].reading == Reading::labels) {
      columns[j].first_other = 0;
    } else {
      columns[j].values.reserve(file.rows());
    }
  }
  CsvRecord record;
  for (std::size_t row = 0; row < file.rows(); ++row) {
    file.read_row(row, record);
    for (std::size_t j = 0; j < requests.size(); ++j) {
      if (columns[j].first_other) continue;
      const std::string_view cell = record.cells[requests[j].column];
      if (is_missing(cell, file.options())) {
        columns[j].values.push_back(missing);
      } else {
        columns[j].add(cell);
      }
    }
  }
  return columns;
}

/// The decimal mark of a column whose own cells, such as `example`, fit both.
std::optional<char> likely_decimal_mark(const std::vector<Numbers>& columns, char separator,
                                        std::string_view example) {
  const auto seen = [&](char mark) {
    return std::any_of(columns.begin(), columns.end(), [&](const Numbers& column) {
      return !column.first_other && column.decimal_mark == mark;
    });
  };
  if (seen('.') != seen(',')) return seen('.') ? '.' : ',';
  const char usual = separator == ';' ? ',' : '.';
  if (example.find(usual) != std::string_view::npos) return usual;
  return std::nullopt;
}

void settle_undecided(CsvFile& file, std::span<const ColumnRequest> requests,
                      std::vector<Numbers>& columns) {
  for (std::size_t j = 0; j < columns.size(); ++j) {
    Numbers& column = columns[j];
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

/// A column as its distinct labels, in order of appearance.
struct Labels {
  struct Label {
    std::string text;
    std::size_t first_row = 0;
    std::size_t rows = 0;
  };
  std::vector<Label> distinct;
  std::vector<double> positions;  ///< Of each row's label.
  std::unordered_map<std::string, std::size_t> position_of;

  void add(std::string_view cell) {
    const auto [entry, is_new] = position_of.try_emplace(cell_label(cell), distinct.size());
    if (is_new) distinct.push_back({entry->first, positions.size()});
    ++distinct[entry->second].rows;
    positions.push_back(static_cast<double>(entry->second));
  }

  /// The column in which each label is replaced by a value.
  [[nodiscard]] std::vector<double> recoded(const std::vector<double>& value_of_label) const {
    std::vector<double> values = positions;
    for (double& value : values) {
      if (!std::isnan(value)) value = value_of_label[static_cast<std::size_t>(value)];
    }
    return values;
  }
};

std::vector<Labels> read_labels(const CsvFile& file, std::span<const ColumnRequest> requests,
                                const std::vector<Numbers>& numbers) {
  std::vector<Labels> columns(requests.size());
  CsvRecord record;
  for (std::size_t row = 0; row < file.rows(); ++row) {
    file.read_row(row, record);
    for (std::size_t j = 0; j < requests.size(); ++j) {
      if (!numbers[j].first_other) continue;
      const std::string_view cell = record.cells[requests[j].column];
      if (is_missing(cell, file.options())) {
        columns[j].positions.push_back(missing);
      } else {
        columns[j].add(cell);
      }
    }
  }
  return columns;
}

/// Decides what a column that is not all numbers holds.
class LabelReader {
 public:
  LabelReader(CsvFile& file, ColumnRequest request, const Labels& labels)
      : file_(file), request_(request), labels_(labels) {}

  Column read(std::size_t first_other) {
    if (request_.reading == Reading::labels) return in_natural_order();
    if (request_.reading == Reading::numbers || is_mostly(is_number) || has_many_numbers()) {
      refuse_as_number(first_other);
    }
    if (is_mostly(is_date)) return {labels_.recoded(days())};
    if (request_.reading == Reading::times) return {labels_.recoded(visit_numbers())};
    return in_natural_order();
  }

 private:
  using Label = Labels::Label;

  static bool is_date(std::string_view text) {
    return cell_date(text, DateOrder::day_first) || cell_date(text, DateOrder::month_first);
  }

  [[nodiscard]] bool is_mostly(bool (*is_kind)(std::string_view)) const {
    std::size_t of_kind = 0;
    std::size_t others = 0;
    for (const Label& label : labels_.distinct)
      (is_kind(label.text) ? of_kind : others) += label.rows;
    return of_kind >= others;
  }

  /// As in a measurement that is "<0.1" in most rows.
  [[nodiscard]] bool has_many_numbers() const {
    const std::size_t numbers = std::count_if(labels_.distinct.begin(), labels_.distinct.end(),
                                              [](const Label& l) { return is_number(l.text); });
    return 2 * numbers > labels_.distinct.size();
  }

  [[noreturn]] void refuse(const Label& label, const std::string& reason) const {
    throw InputError(fmt::format("{}: '{}' {}", file_.place(label.first_row, request_.column),
                                 excerpt(label.text), reason));
  }

  [[noreturn]] void refuse_as_number(std::size_t row) const {
    const Label& label = labels_.distinct[static_cast<std::size_t>(labels_.positions[row])];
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
    for (const Label& label : labels_.distinct) {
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
    for (const Label& label : labels_.distinct) {
      const std::optional<double> day = cell_date(label.text, order);
      if (!day) refuse(label, "is not a date like the others in the column");
      days.push_back(*day);
    }
    const std::size_t first = std::min_element(days.begin(), days.end()) - days.begin();
    file_.notes.push_back(fmt::format("column '{}' holds dates, read as days since {}",
                                      file_.names()[request_.column],
                                      labels_.distinct[first].text));
    for (const double origin = days[first]; double& day : days) day -= origin;
    return days;
  }

  /// The numbers of labels that differ in nothing else, as "V1" and "V2" do.
  [[nodiscard]] std::vector<double> visit_numbers() const {
    const std::string& first = labels_.distinct[0].text;
    const std::string stem = lower_case(first.substr(0, first.find_first_of("0123456789")));
    std::vector<double> numbers;
    for (const Label& label : labels_.distinct) {
      const std::optional<double> number = lower_case(label.text).starts_with(stem)
                                               ? parse_number(label.text.substr(stem.size()))
                                               : std::nullopt;
      if (!number) refuse(label, "is not a time: write numbers, dates, or labels such as V1, V2");
      numbers.push_back(*number);
    }
    return numbers;
  }

  /// The order must not depend on that of the rows.
  Column in_natural_order() {
    // A label's number if it is one, its natural key, its text, and its position so far.
    std::vector<std::tuple<double, std::string, std::string_view, std::size_t>> keys;
    for (const Label& label : labels_.distinct) {
      keys.emplace_back(cell_number(label.text, '.').value_or(HUGE_VAL), natural_key(label.text),
                        label.text, keys.size());
    }
    std::sort(keys.begin(), keys.end());
    Column column;
    std::vector<double> ranks(keys.size());
    for (const auto& [number, key, text, position] : keys) {
      ranks[position] = static_cast<double>(column.labels.size());
      column.labels.emplace_back(text);
    }
    column.values = labels_.recoded(ranks);
    note_look_alikes(column.labels);
    return column;
  }

  /// "Male" and "male" may be a slip, but the genotypes "Aa" and "aa" are not.
  void note_look_alikes(const std::vector<std::string>& sorted) {
    const auto pair = std::adjacent_find(sorted.begin(), sorted.end(), [](auto& a, auto& b) {
      return natural_key(a) == natural_key(b) || b == a + ".0";
    });
    if (pair == sorted.end()) return;
    file_.notes.push_back(
        fmt::format("column '{}' has both '{}' and '{}', which count as different",
                    file_.names()[request_.column], excerpt(pair[0]), excerpt(pair[1])));
  }

  CsvFile& file_;
  ColumnRequest request_;
  const Labels& labels_;
};

}  // namespace

std::vector<Column> read_columns(CsvFile& file, std::span<const ColumnRequest> requests) {
  std::vector<Numbers> numbers = read_numbers(file, requests);
  settle_undecided(file, requests, numbers);
  const std::vector<Labels> labels = read_labels(file, requests, numbers);
  std::vector<Column> columns;
  for (std::size_t j = 0; j < requests.size(); ++j) {
    if (numbers[j].first_other) {
      columns.push_back(LabelReader(file, requests[j], labels[j]).read(*numbers[j].first_other));
    } else {
      columns.push_back({std::move(numbers[j].values)});
    }
  }
  return columns;
}

}  // namespace geesim
