#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

namespace geesim {

/// How cross-validation divides the subjects.
struct Folds {
  std::optional<std::size_t> count;  ///< Unset to leave out one subject at a time.
};

/// "loo", or a number of folds. Throws an InputError.
Folds parse_folds(std::string_view text);

/// Throws an InputError for more folds than subjects.
std::size_t count_folds(Folds folds, std::size_t subjects);

/// The fold of each subject, from 0. The folds are as equal as can be, and depend on nothing else.
std::vector<std::size_t> assign_folds(std::size_t subjects, std::size_t folds);

}  // namespace geesim
