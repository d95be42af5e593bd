#pragma once

#include <vector>

#include "scenarios/study/study.hpp"
#include "scenarios/yaml/setting.hpp"

// The keys of a study that change what is measured, and no fit.

namespace geesim {

/// `report` and `reference`.
std::vector<yaml::Key> reporting_keys();

/// Marks the reported terms and the references in the outline of each cell. Throws an InputError
/// for a term that no cell has, or a cell that lacks the reference.
void read_reporting(const yaml::Setting& root, Study& study);

}  // namespace geesim
