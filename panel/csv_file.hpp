#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "geesim/panel.hpp"
#include "panel/csv_records.hpp"
#include "panel/dates.hpp"
#include "panel/file_text.hpp"

namespace geesim {

/// What a file cannot always say for itself. Whatever is unset is worked out from the file.
struct CsvOptions {
  std::string encoding;
  std::optional<char> separator;
  std::optional<char> decimal_mark;
  std::optional<DateOrder> date_order;
  std::vector<std::string> missing;  ///< Marks of a missing value, beside the usual ones.
  std::string option_prefix = "--";  ///< Messages name an option as "--decimal" or "data.decimal".
  int threads = 1;                   ///< 0 for every core.
};

/// A table in a text file, as people save one: its encoding, separator, header and rows are found
/// here, and panel/columns.hpp reads its values.
class CsvFile {
 public:
  /// `origin` names the file in messages. A row with all the `expected` names is the header,
  /// whatever stands above it. Throws an InputError.
  CsvFile(std::string bytes, std::string origin, CsvOptions options = {},
          const std::vector<std::string>& expected = {})
      : CsvFile(FileText(std::move(bytes)), std::move(origin), std::move(options), expected) {}
  CsvFile(FileText text, std::string origin, CsvOptions options,
          const std::vector<std::string>& expected);

  /// Columns that a program holds, and keeps alive, in place of a file's. They are of one length,
  /// with NaN where a value is missing. The rows' numbers, 1, 2, ... if empty, stand for lines.
  CsvFile(std::span<const Variate> columns, std::span<const std::size_t> row_numbers,
          std::string origin, CsvOptions options);

  /// Those columns; none if there is a file.
  [[nodiscard]] std::span<const Variate> in_memory() const { return in_memory_; }

  /// One for each column; empty for row names and other columns with no name.
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

  /// The column of this name, whatever its letter case and spacing. Throws an InputError if there
  /// is none, or more than one.
  [[nodiscard]] std::size_t find(std::string_view name) const;

  [[nodiscard]] std::size_t rows() const { return rows_.size(); }
  [[nodiscard]] std::size_t line(std::size_t row) const { return rows_[row].line; }

  /// Fills the record with a cell for every column.
  void read_row(std::size_t row, CsvRecord& record) const;

  /// Lets go of the memory of rows that will not be read again soon.
  void set_aside(std::size_t first_row, std::size_t end_row) const;

  /// "FILE:LINE: column 'NAME'", to begin a message.
  [[nodiscard]] std::string place(std::size_t row, std::size_t column) const;

  [[nodiscard]] const std::string& origin() const { return origin_; }
  [[nodiscard]] const CsvOptions& options() const { return options_; }
  [[nodiscard]] char separator() const { return separator_; }

  /// What was assumed or skipped, for the user to check.
  std::vector<std::string> notes;

 private:
  struct Row {
    std::size_t start;
    std::size_t line;
  };

  void index_rows(const CsvRecord& header, bool has_row_names);
  void drop_summary_rows();
  void unname_row_numbers();
  void check_row_names_differ(std::size_t header_line) const;

  std::string origin_;
  CsvOptions options_;
  FileText text_;
  char separator_ = ',';
  std::vector<std::string> names_;
  std::vector<Row> rows_;
  std::span<const Variate> in_memory_;
  /// Their rows as text, for the few that read_row is asked for.
  mutable std::map<std::size_t, std::vector<std::string>> spelt_rows_;
};

/// Reads the file at `path`, or standard input for "-". Throws an InputError.
CsvFile read_csv_file(const std::string& path, CsvOptions options = {},
                      const std::vector<std::string>& expected = {});

/// A value as a file would hold it: its label or its digits, and nothing if it is missing.
std::string cell_text(const Variate& column, std::size_t row);

/// The first few of many things, for a message: "a, b, c and 12 more".
std::string first_few(const std::vector<std::string>& things, std::size_t most = 5);

}  // namespace geesim
