#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "scenarios/study/document.hpp"

namespace geesim {

struct Level {
  std::string label;
  std::vector<Assignment> changes;  ///< Their paths start at "design" or "estimators".
};

struct Factor {
  std::string name;
  std::vector<Level> levels;
};

/// The keys vary and exclude.
std::vector<yaml::Key> factor_keys();

/// The full path for a key of the design or of an estimator: "errors.df" gives "design.errors.df",
/// and "tuning" gives "estimators.tuning". Nothing if it starts with no such key.
std::optional<std::string> full_path(const std::string& key);

/// Advice on a path that full_path does not know: the nearest of the design's keys and these.
std::string nearest_key(const std::string& path, const std::vector<yaml::Key>& others = {});

/// Changes a study's design or estimators. The path is a full one.
void apply_change(yaml::Node& study, const Assignment& change);

/// A range {from, to, by} as the list of its values, and any other factor as it is. Throws an
/// InputError.
yaml::Node with_range_listed(yaml::Node factor);

/// Reads a study's key `vary`. Throws an InputError.
std::vector<Factor> read_factors(const yaml::Node& study);

/// The level of each factor, for every cell that `exclude` leaves. The last factor changes fastest.
std::vector<std::vector<std::size_t>> cross_factors(const std::vector<Factor>& factors,
                                                    const yaml::Node& study);

/// The names of the estimator options that some level sets.
std::vector<std::string> varied_options(const std::vector<Factor>& factors);

}  // namespace geesim
