#pragma once

#include <string>
#include <vector>

#include "scenarios/design/mean_model.hpp"
#include "scenarios/yaml/setting.hpp"

// The keys of an estimator entry that name some of the design's terms.

namespace geesim {

yaml::Key estimator_terms_key();

/// The names of the terms that an item of `keep` stands for: a term, a covariate or a formula.
/// Throws an InputError.
std::vector<std::string> kept_terms(const yaml::Setting& item, const MeanModel& model);

/// The names of the design's terms that `terms` names, or nothing if it is left out or names
/// them all. Throws an InputError.
std::vector<std::string> fitted_terms(const yaml::Setting& terms, const MeanModel& model);

}  // namespace geesim
