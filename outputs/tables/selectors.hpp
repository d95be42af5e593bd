#pragma once

#include <span>
#include <string>

#include "outputs/results.hpp"

namespace geesim {

/// "Selector: stepwise.", or "Selector: stepwise for SGEE and RTGEE; scad for PGEE." Empty if no
/// estimator has one. One method's name can stand for several selectors, so every table and figure
/// carries this.
std::string selector_note(std::span<const EstimatorOutline> estimators);
std::string selector_note(const Results& results);

}  // namespace geesim
