#pragma once

#include "cli/command.hpp"
#include "scenarios/study/study.hpp"

namespace geesim {

/// Declares --seed, --replicates, --tuning and --set, which every command that reads a study takes.
void declare_study_arguments(Arguments& arguments, StudyOverrides& overrides);

}  // namespace geesim
