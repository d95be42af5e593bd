#pragma once

#include <string>

#include "scenarios/yaml/shape.hpp"

namespace geesim {

/// Every key of a simulation study, with the methods registered so far.
yaml::Shape study_shape();

/// The JSON Schema of studies, made from the declarations that the reader itself works from.
std::string study_schema(const yaml::Shape& data_study);

}  // namespace geesim
