#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "panel/terms/model_matrix.hpp"

namespace geesim {

/// The same for names that differ only in spaces, letter case or the order of their parts.
std::string loose_key(std::string_view name);

/// The position of the column of this name, whatever its spaces, its letter case and the order of
/// an interaction's parts. Throws an InputError with the nearest name.
std::size_t find_column(const ModelMatrix& model, std::string_view name);

/// The positions, in rising order, of the columns that the entries of a `keep` stand for. An entry
/// is a column ("arm=drug"), a covariate with all of its main effects ("site"), or a formula
/// ("arm * time") whose terms are in the model. Throws an InputError with the nearest name.
std::vector<std::size_t> choose_columns(const ModelMatrix& model,
                                        std::span<const std::string> entries);

/// The names of the same columns, as an estimator takes them.
std::vector<std::string> chosen_names(const ModelMatrix& model,
                                      std::span<const std::string> entries);

}  // namespace geesim
