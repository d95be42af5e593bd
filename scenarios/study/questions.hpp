#pragma once

#include <span>
#include <string>
#include <vector>

#include "scenarios/study/study.hpp"
#include "scenarios/yaml/setting.hpp"

// What a study asks of its fits besides the built-in metrics. It changes no fit.

namespace geesim {

/// `tests` and `metrics`.
std::vector<yaml::Key> question_keys();

/// Gives each cell the metrics, and the tests whose terms it has. Throws an InputError.
void read_tests_and_metrics(const yaml::Setting& root, Study& study);

/// The same for the cells of stored results, from a file whose other keys are ignored. What has the
/// name of a stored question replaces it.
void add_questions_of_file(const std::string& path, const std::vector<std::string>& factors,
                           std::span<CellOutline* const> cells);

}  // namespace geesim
