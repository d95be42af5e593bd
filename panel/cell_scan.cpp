#include "panel/cell_scan.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <unordered_map>

#include "panel/cells.hpp"
#include "support/large_pages.hpp"
#include "support/parallel.hpp"

namespace geesim {
namespace {

constexpr double missing = std::numeric_limits<double>::quiet_NaN();

bool is_missing(std::string_view cell, const CsvOptions& options) {
  const bool ends_in_digit = !cell.empty() && cell.back() >= '0' && cell.back() <= '9';
  return (!ends_in_digit && is_missing_mark(cell)) ||
         std::find(options.missing.begin(), options.missing.end(), cell) != options.missing.end();
}

double number_in(std::string_view cell, std::size_t row, CellFindings& found) {
  double value = number_or_nan(cell, found.decimal_mark.value_or('.'));
  const auto is_mark = [](char c) { return c == '.' || c == ','; };
  if (!found.decimal_mark && std::any_of(cell.begin(), cell.end(), is_mark)) {
    const bool by_point = !std::isnan(value);
    const std::optional<double> with_comma = cell_number(cell, ',');
    if (by_point && with_comma) {
      found.undecided.emplace_back(row, cell);
    } else if (by_point || with_comma) {
      found.decimal_mark = by_point ? '.' : ',';
      found.deciding_row = row;
      value = with_comma.value_or(value);
    }
  }
  if (std::isnan(value)) found.first_other = row;
  return value;
}

/// Gives each distinct label its position in a list.
class LabelCounter {
 public:
  void expect(std::size_t labels) { position_of_.reserve(labels); }

  std::size_t add(Label label, std::vector<Label>& labels) {
    if (last_ >= labels.size() || labels[last_].text != label.text) {
      last_ = position_of_.try_emplace(label.text, labels.size()).first->second;
    }
    if (last_ == labels.size()) {
      labels.push_back(std::move(label));
    } else {
      labels[last_].rows += label.rows;
    }
    return last_;
  }

 private:
  std::unordered_map<std::string, std::size_t> position_of_;
  std::size_t last_ = 0;
};

/// Adjacent rows that one thread reads, knowing nothing of the others.
struct RowBlock {
  std::size_t first = 0;
  std::size_t end = 0;
  std::vector<CellFindings> columns;
};

/// A few rows are split at a time, and then read column by column. Row by row, every value would
/// go to another cache line, and the lines of long columns compete for one place in the cache.
void scan_block(const CsvFile& file, std::span<const ColumnRequest> requests, RowBlock& block,
                std::vector<ScannedColumn>& columns) {
  block.columns.assign(requests.size(), {file.options().decimal_mark});
  std::vector<LabelCounter> counters(requests.size());
  std::array<CsvRecord, 16> records;
  for (std::size_t first = block.first; first < block.end; first += records.size()) {
    const std::size_t end = std::min(first + records.size(), block.end);
    for (std::size_t row = first; row < end; ++row) file.read_row(row, records[row - first]);
    for (std::size_t j = 0; j < requests.size(); ++j) {
      CellFindings& found = block.columns[j];
      for (std::size_t row = first; row < end && !found.first_other; ++row) {
        const std::string_view cell = records[row - first].cells[requests[j].column];
        double& value = columns[j].values[row];
        if (is_missing(cell, file.options())) {
          value = missing;
        } else if (requests[j].reading == Reading::labels) {
          value = static_cast<double>(counters[j].add({cell_label(cell), row, 1}, found.labels));
        } else {
          value = number_in(cell, row, found);
        }
      }
    }
  }
  file.set_aside(block.first, block.end);
}

/// Gives what one reader would have found by going on from the earlier rows to the later ones.
void append_numbers(const CellFindings& later, ScannedColumn& column) {
  if (column.first_other) return;
  column.first_other = later.first_other;
  if (!column.decimal_mark) {
    column.undecided.insert(column.undecided.end(), later.undecided.begin(), later.undecided.end());
    column.decimal_mark = later.decimal_mark;
    return;
  }
  for (const auto& [row, cell] : later.undecided) {
    column.values[row] = number_or_nan(cell, *column.decimal_mark);
  }
  if (later.decimal_mark && later.decimal_mark != column.decimal_mark) {
    column.first_other = later.deciding_row;
  }
}

void join_labels(std::vector<RowBlock>& blocks, std::size_t j, ScannedColumn& column) {
  LabelCounter counter;
  std::size_t most = 0;
  for (const RowBlock& block : blocks) most += block.columns[j].labels.size();
  counter.expect(most);
  column.labels.reserve(most);
  for (RowBlock& block : blocks) {
    std::vector<double> position;
    for (Label& label : block.columns[j].labels) {
      position.push_back(static_cast<double>(counter.add(std::move(label), column.labels)));
    }
    for (std::size_t row = block.first; row < block.end; ++row) {
      double& value = column.values[row];
      if (!std::isnan(value)) value = position[static_cast<std::size_t>(value)];
    }
  }
}

/// Labels that a program holds are taken as they are: none is a mark of a missing value, and two
/// that look alike stay two.
ScannedColumn labels_in_memory(const Variate& column) {
  ScannedColumn scanned{{}, column.values};
  std::unordered_map<double, std::size_t> position_of;
  for (std::size_t row = 0; row < column.values.size(); ++row) {
    double& value = scanned.values[row];
    if (std::isnan(value)) continue;
    const auto [entry, is_new] = position_of.try_emplace(value, scanned.labels.size());
    if (is_new) scanned.labels.push_back({cell_text(column, row), row});
    ++scanned.labels[entry->second].rows;
    value = static_cast<double>(entry->second);
  }
  return scanned;
}

ScannedColumn numbers_in_memory(const Variate& column) {
  ScannedColumn scanned{{}, column.values};
  for (std::size_t row = 0; row < column.values.size() && !scanned.first_other; ++row) {
    double& value = scanned.values[row];
    if (std::isnan(value)) continue;
    if (!column.levels.empty()) value = number_or_nan(cell_text(column, row), '.');
    if (!std::isfinite(value)) scanned.first_other = row;
  }
  return scanned;
}

}  // namespace

std::vector<ScannedColumn> scan_cells(const CsvFile& file,
                                      std::span<const ColumnRequest> requests) {
  if (requests.empty()) return {};
  if (!file.in_memory().empty()) {
    std::vector<ScannedColumn> columns;
    for (const ColumnRequest& request : requests) {
      const Variate& column = file.in_memory()[request.column];
      const bool as_labels = request.reading == Reading::labels;
      columns.push_back(as_labels ? labels_in_memory(column) : numbers_in_memory(column));
    }
    return columns;
  }
  const std::size_t block_rows = std::max<std::size_t>(256, (1U << 18U) / file.names().size());
  std::vector<RowBlock> blocks;
  for (std::size_t first = 0; first < file.rows(); first += block_rows) {
    blocks.push_back({first, std::min(first + block_rows, file.rows())});
  }
  const int threads = blocks.size() > 1 ? file.options().threads : 1;
  std::vector<ScannedColumn> columns(requests.size());
  in_parallel(columns.size(), threads, [&](std::size_t j) {
    reserve_in_large_pages(columns[j].values, file.rows());
    columns[j].values.resize(file.rows());
  });
  in_parallel(blocks.size(), threads,
              [&](std::size_t k) { scan_block(file, requests, blocks[k], columns); });
  in_parallel(columns.size(), threads, [&](std::size_t j) {
    if (requests[j].reading == Reading::labels) return join_labels(blocks, j, columns[j]);
    for (const RowBlock& block : blocks) append_numbers(block.columns[j], columns[j]);
  });
  file.set_aside(0, file.rows());
  return columns;
}

}  // namespace geesim
