#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "outputs/format/grid.hpp"
#include "outputs/published/comparison.hpp"

namespace geesim {

/// One for each study that is not finished.
std::vector<std::string> partial_notices(std::span<const ComparedRow> rows);

/// "Selector: smooth_threshold under paper; stepwise under auto."
std::string selector_note(std::span<const ComparedRow> rows);

/// What follows our value in a table, such as " =", and the word in CSV.
const char* mark_of(Verdict verdict);
const char* name_of(Verdict verdict);

/// "187 of 216 (86.6%)".
std::string share_of_rows(std::size_t count, std::size_t rows);

/// For each of the paper's tables, two grids with every run beside the published values: one of
/// MMSPE and the selection, and one of CI.
std::vector<Grid> comparison_grids(std::span<const ComparedRow> rows);

/// How far each run reproduced the paper, over all the tables.
Grid brief_agreement_grid(std::span<const ComparedRow> rows);

/// The same, and then for each method.
Grid agreement_grid(std::span<const ComparedRow> rows);

/// The CSV headings of a compared value, and its cells under them.
std::vector<std::string> comparison_columns();
std::vector<std::string> comparison_cells(const ComparedRow& row, const ComparedValue& value);

/// Tidy: a row for each compared value.
std::string comparison_csv(std::span<const ComparedRow> rows);

}  // namespace geesim
