#pragma once

#include <string>
#include <vector>

#include "inference/data_fit.hpp"

namespace geesim {

/// What the reader and the estimator assumed or fell back on, and what casts doubt on the fit.
std::vector<std::string> fit_notes(const Dataset& data, const DataFit& result);

/// What makes a cross-validation less than it seems; empty if every fold converged.
std::string fold_failures(const CrossValidation& cv);

std::string fit_as_text(const Dataset& data, const DataFit& result);

/// One line for each term, at full precision.
std::string fit_as_csv(const Dataset& data, const DataFit& result);

std::string fit_as_json(const Dataset& data, const DataFit& result);

/// The fitted value, residual and weights of each row, in the order of the data file.
std::string fitted_rows_as_csv(const Dataset& data, const DataFit& result);

/// How many rows the outputs list as the most downweighted.
inline constexpr std::size_t downweighted_rows_shown = 10;

}  // namespace geesim
