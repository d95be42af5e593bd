#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "panel/data_options.hpp"
#include "panel/terms/formula.hpp"

namespace geesim {

/// What each of a file's columns is for, as far as its header can tell. Covariates and positions
/// are those of the file's columns. The options that name columns one by one make a formula too.
struct ModelPlan {
  std::vector<Covariate> covariates;  ///< As yet without levels.
  Formula formula;                    ///< With its response.
  std::vector<std::size_t> subject;
  std::optional<std::size_t> time;  ///< Or the period.
  bool has_periods = false;
  std::optional<std::size_t> member;
  std::optional<std::size_t> sampling_weights;
  std::optional<std::size_t> weights;
  std::optional<std::size_t> trials;
  std::set<std::size_t> factors;                           ///< Categories, whatever they look like.
  std::map<std::size_t, std::vector<std::string>> levels;  ///< Where the options give their order.
  /// The columns that a model of dropout names, if there is one.
  std::optional<std::set<std::size_t>> frame;
};

/// Throws an InputError that names the option.
ModelPlan plan_model(const CsvFile& file, const DataOptions& options);

}  // namespace geesim
