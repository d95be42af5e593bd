#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

namespace geesim {

/// One row of delimited text. Its cells point into the text.
struct CsvRecord {
  /// Without the spaces and quotes around them. A quote within a quoted cell is still doubled.
  std::vector<std::string_view> cells;
  std::size_t start = 0;     ///< Where it begins in the text.
  std::size_t line = 0;      ///< The line that it begins on, from 1.
  bool stray_quote = false;  ///< A quote opens a cell and does not close at the cell's end.

  [[nodiscard]] std::size_t filled() const;
};

/// Splits text by RFC 4180, with any of LF, CRLF and CR as line ends. If the separator is a space,
/// a run of spaces counts as one.
class CsvRecords {
 public:
  CsvRecords(std::string_view text, char separator, std::size_t start = 0, std::size_t line = 1)
      : text_(text), separator_(separator), position_(start), line_(line) {}

  /// Reads the next record that has something in a cell. False at the end of the text.
  bool next(CsvRecord& record);

  /// Passes over the next line, far more quickly, if it is plainly a record of `width` cells whose
  /// first is filled and does not begin with `unless`. It gives the record no cells.
  bool skim(std::size_t width, std::string_view unless, CsvRecord& record);

 private:
  void read_record(CsvRecord& record);
  std::string_view plain_cell();
  bool quoted_cell(std::string_view& cell);
  void skip_spaces();
  [[nodiscard]] bool at_line_end() const;

  std::string_view text_;
  char separator_;
  std::size_t position_;
  std::size_t line_;
  std::size_t line_feed_ = 0;  ///< The last that `skim` found.
};

}  // namespace geesim
