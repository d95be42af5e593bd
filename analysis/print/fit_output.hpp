#pragma once

#include <string>
#include <vector>

#include "inference/fit_notes.hpp"

namespace geesim {

/// Which selector ran and which safeguards acted, for a format with no place for them; or nothing.
std::vector<std::string> method_notes(const DataFit& result);

std::string fit_as_text(const Dataset& data, const DataFit& result);

/// One line for each term and contrast, at full precision.
std::string fit_as_csv(const Dataset& data, const DataFit& result);

std::string fit_as_json(const Dataset& data, const DataFit& result);

/// The fitted value, residual and weights of each row, in the order of the data file.
std::string fitted_rows_as_csv(const Dataset& data, const DataFit& result);

/// How many rows the outputs list as the most downweighted.
inline constexpr std::size_t downweighted_rows_shown = 10;

}  // namespace geesim
