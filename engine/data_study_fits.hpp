#pragma once

#include <vector>

#include "engine/data_fit.hpp"
#include "scenarios/data_study.hpp"

namespace geesim {

/// Reads the study's file, and checks that its estimators can be fitted to it. Throws an
/// InputError.
Dataset read_study_data(const DataStudy& study);

/// One fit for each of the study's estimators. Each is timed by itself, with its own start;
/// `threads` serve cross-validation, and are 0 for every core.
std::vector<DataFit> fit_data_study(const DataStudy& study, const Dataset& data, int threads);

}  // namespace geesim
