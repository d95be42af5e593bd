#pragma once

#include <optional>
#include <string>
#include <vector>

#include "inference/data_fit.hpp"
#include "panel/data_options.hpp"
#include "scenarios/study/study.hpp"
#include "scenarios/yaml/shape.hpp"

namespace geesim {

/// A study that fits its estimators to one file of real data, as the paper's Table 7 does. It has
/// `data` where a simulation has `design`.
struct DataStudy {
  std::string name;
  std::string title;
  std::optional<PublishedValues> published;
  std::string file;
  std::string if_missing;  ///< The message for a file that does not exist, with how to get it.
  DataOptions data;
  std::optional<Folds> folds;
  std::vector<StudyEstimator> estimators;
  std::vector<std::string> warnings;
};

yaml::Shape data_study_shape();

/// As read_study does. It does not open the data, and has no use for a seed or replicates.
DataStudy read_data_study(const std::string& path, const StudyOverrides& overrides);

/// Reads the study's file, and checks that its estimators can be fitted to it. Throws an
/// InputError.
Dataset read_study_data(const DataStudy& study);

/// One fit for each of the study's estimators. Each is timed by itself, with its own start;
/// `threads` serve cross-validation, and are 0 for every core.
std::vector<DataFit> fit_data_study(const DataStudy& study, const Dataset& data, int threads);

}  // namespace geesim
