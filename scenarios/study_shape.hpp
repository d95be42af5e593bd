#pragma once

#include "scenarios/yaml/shape.hpp"

namespace geesim {

/// Every key of a simulation study, with the methods registered so far.
yaml::Shape study_shape();

}  // namespace geesim
