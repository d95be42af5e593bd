#pragma once

#include <string>

#include "analysis/study/data_study.hpp"

// What `check` and `run` do with a study of real data.

namespace geesim {

/// Prints what the study would fit. A missing data file is only a warning.
void check_data_study(const DataStudy& study);

/// Prints the table and saves it at `path`, with ".csv" in place of a simulation's ".h5". A fit
/// that fails is marked in both.
void run_data_study(const DataStudy& study, std::string path, int threads);

}  // namespace geesim
