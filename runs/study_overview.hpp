#pragma once

#include <cstddef>
#include <string>

#include "engine/plan/pilot.hpp"
#include "scenarios/study/study.hpp"

namespace geesim {

/// A study before it is run: its design in words, its cells and its estimators.
std::string overview_of(const Study& study);

/// The fits that a study asks for, and the time and memory that they will take.
std::string cost_of(const Study& study, const Pilot& pilot, std::size_t threads);

}  // namespace geesim
