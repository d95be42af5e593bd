#include "panel/csv_records.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>

#include "panel/cells.hpp"

namespace geesim {
namespace {

std::size_t count_line_ends(std::string_view text) {
  std::size_t count = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\r' || (text[i] == '\n' && (i == 0 || text[i - 1] != '\r'))) ++count;
  }
  return count;
}

// Text is searched eight bytes at a time.
constexpr std::uint64_t ones = 0x0101010101010101;
static_assert(std::endian::native == std::endian::little);

std::uint64_t word_at(const char* text) {
  std::uint64_t word = 0;
  std::memcpy(&word, text, sizeof word);
  return word;
}

/// 1 in each byte that equals the mark, and 0 in the others.
std::uint64_t matches(std::uint64_t word, char mark) {
  constexpr std::uint64_t low_bits = 0x7F * ones;
  word ^= ones * static_cast<unsigned char>(mark);
  return ~(((word & low_bits) + low_bits) | word | low_bits) >> 7U;
}

std::size_t count_of(char mark, std::string_view text) {
  std::size_t count = 0;
  for (; text.size() >= 8; text.remove_prefix(8)) {
    count += matches(word_at(text.data()), mark) * ones >> 56U;
  }
  return count + std::count(text.begin(), text.end(), mark);
}

/// The length up to the separator or the line's end.
std::size_t cell_length(std::string_view text, char separator) {
  std::size_t length = 0;
  for (; length + 8 <= text.size(); length += 8) {
    const std::uint64_t word = word_at(text.data() + length);
    const std::uint64_t ends = matches(word, separator) | matches(word, '\n') | matches(word, '\r');
    if (ends != 0) return length + std::countr_zero(ends) / 8;
  }
  const std::array marks{separator, '\n', '\r'};
  return std::min(text.find_first_of(marks.data(), length, marks.size()), text.size());
}

}  // namespace

std::size_t CsvRecord::filled() const {
  return std::count_if(cells.begin(), cells.end(), [](auto cell) { return !cell.empty(); });
}

bool CsvRecords::next(CsvRecord& record) {
  while (position_ < text_.size()) {
    read_record(record);
    const auto is_filled = [](std::string_view cell) { return !cell.empty(); };
    if (std::any_of(record.cells.begin(), record.cells.end(), is_filled)) return true;
  }
  return false;
}

bool CsvRecords::skim(std::size_t width, std::string_view unless, CsvRecord& record) {
  if (position_ >= text_.size() || separator_ == ' ') return false;
  if (line_feed_ <= position_) line_feed_ = std::min(text_.find('\n', position_), text_.size());
  std::string_view line = text_.substr(position_, line_feed_ - position_);
  if (line.ends_with('\r')) line.remove_suffix(1);
  if (line.empty() || line[0] <= '"' || line[0] > '~' || line[0] == separator_ ||
      (!unless.empty() && line.starts_with(unless)) || line.find('\r') != std::string_view::npos ||
      line.find('"') != std::string_view::npos || count_of(separator_, line) + 1 != width) {
    return false;
  }
  record.cells.clear();
  record.start = position_;
  record.line = line_++;
  position_ = line_feed_ + 1;
  return true;
}

void CsvRecords::read_record(CsvRecord& record) {
  record.cells.clear();
  record.start = position_;
  record.line = line_;
  record.stray_quote = false;
  while (true) {
    skip_spaces();
    std::string_view cell;
    const bool opens_quote = position_ < text_.size() && text_[position_] == '"';
    if (!opens_quote || !quoted_cell(cell)) {
      record.stray_quote = record.stray_quote || opens_quote;
      cell = plain_cell();
    }
    record.cells.push_back(trim_cell(cell));
    if (separator_ == ' ') skip_spaces();
    if (at_line_end()) break;
    if (separator_ != ' ') ++position_;
  }
  position_ += text_.substr(position_).starts_with("\r\n") ? 2 : 1;
  ++line_;
}

std::string_view CsvRecords::plain_cell() {
  const std::string_view rest = text_.substr(position_);
  const std::string_view cell = rest.substr(0, cell_length(rest, separator_));
  position_ += cell.size();
  return cell;
}

/// Leaves the position alone if the quote does not close where the cell ends.
bool CsvRecords::quoted_cell(std::string_view& cell) {
  const std::size_t open = position_;
  std::size_t close = text_.find('"', open + 1);
  while (close != std::string_view::npos && text_.substr(close).starts_with("\"\"")) {
    close = text_.find('"', close + 2);
  }
  if (close == std::string_view::npos) return false;
  position_ = close + 1;
  if (separator_ != ' ') skip_spaces();
  if (!at_line_end() && text_[position_] != separator_) {
    position_ = open;
    return false;
  }
  cell = text_.substr(open + 1, close - open - 1);
  line_ += count_line_ends(cell);
  return true;
}

void CsvRecords::skip_spaces() {
  while (position_ < text_.size() &&
         (text_[position_] == ' ' || (text_[position_] == '\t' && separator_ != '\t'))) {
    ++position_;
  }
}

bool CsvRecords::at_line_end() const {
  return position_ == text_.size() || text_[position_] == '\n' || text_[position_] == '\r';
}

}  // namespace geesim
