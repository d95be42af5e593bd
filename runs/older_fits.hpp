#pragma once

#include <optional>
#include <string>

#include "outputs/store/store.hpp"

// Fits that were stored before an upgrade of geesim, or of the libraries that draw the data, which
// changed the numbers. They can be read for ever, but no new fit may join them.

namespace geesim {

/// Whether this program would compute the very fits that the store holds, if it holds any.
bool is_extendable(const Store& store);

/// The study's results from a store that is not extendable. Nothing if a fit would have to be
/// computed: it is missing, is to be retried, or is of a method that was edited since.
std::optional<Results> older_results(const Study& study, const Store& store, bool retry_failed);

/// A sentence that says whose fits they are.
std::string note_on_older_fits(const Store& store);

/// What differs, as an indented list, and which program can compute more such fits.
std::string why_not_extendable(const Manifest& study, const Store& store);

}  // namespace geesim
