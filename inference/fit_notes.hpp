#pragma once

#include <optional>
#include <string>
#include <vector>

#include "inference/data_fit.hpp"

namespace geesim {

/// What the reader and the estimator assumed or fell back on, and what casts doubt on the fit.
std::vector<std::string> fit_notes(const Dataset& data, const DataFit& result);

/// How far the intervals and p values allow for the selection, in whole sentences; empty if nothing
/// was selected.
std::string selection_caution(const Dataset& data, const DataFit& result);

/// The labels of the formula's interactions with time of which the fit has no estimate. Where the
/// data name no time, those of all such interactions.
std::vector<std::string> dropped_time_interactions(const Dataset& data, const DataFit& result);

/// Why the robust fit and plain GEE disagree, if they do.
std::optional<ResidualShape> cause_of_disagreement(const Dataset& data, const DataFit& result);

/// What makes a cross-validation less than it seems; empty if every fold converged.
std::string fold_failures(const CrossValidation& cv);

}  // namespace geesim
