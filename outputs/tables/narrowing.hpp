#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "outputs/results.hpp"

// Cuts loaded results down to what a table is to show. Each function throws an InputError, which
// starts with the option, for a name that the results lack.

namespace geesim {

/// By number, as in "1,4-6", or by level, as in "subjects=80,subjects=120,No effect": a cell stays
/// if it has one of the named levels of each factor that is named.
void keep_cells(std::string_view list, Results& results);

/// The labels, over all cells, of the estimators that answer to a name in "A,B".
std::vector<std::string> labels_named(std::string_view list, std::string_view option,
                                      const Results& results);

/// A cell that has none of them goes too.
void keep_estimators(std::span<const std::string> labels, Results& results);

/// The terms and tests in "A,B".
std::vector<std::string> terms_named(std::string_view list, std::string_view option,
                                     const Results& results);

/// Measures these terms in the cells that have not, since they are 0 there.
void measure_terms(std::span<const std::string> terms, Results& results);

/// The position of the factor that a key, or its heading, names.
std::size_t factor_named(std::string_view name, const Results& results);

}  // namespace geesim
