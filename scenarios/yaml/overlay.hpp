#pragma once

#include <string>

#include "scenarios/yaml/shape.hpp"

namespace geesim::yaml {

/// Changes `base`, a value of that shape, as a level or a derived study does. Maps are merged key
/// by key, and anything else is replaced. What the change makes obsolete goes: the parameters of
/// the old law when it names another, or `exchangeable` when it gives `ar1`.
void overlay(Node& base, const Shape& shape, const Node& change);

/// Overlays the value at a path such as "errors.df" or "contamination.2.fraction". Throws an
/// InputError if the path leads to no item of a list.
void assign(Node& base, const Shape& shape, const std::string& path, const Node& value);

}  // namespace geesim::yaml
