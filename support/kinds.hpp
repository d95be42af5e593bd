#pragma once

// A kind describes one family, link, working correlation or tuning rule: its `id`, `name` and
// `help`, and how it behaves. Options, their help and their checks are made from lists of kinds.

#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "support/text.hpp"

namespace geesim {

template <typename Kind>
using Kinds = std::span<const Kind* const>;

template <typename Kind>
const Kind& kind_with(Kinds<Kind> kinds, decltype(Kind::id) id) {
  for (const Kind* kind : kinds) {
    if (kind->id == id) return *kind;
  }
  throw std::invalid_argument("a value is outside its enumeration");
}

template <typename Kind>
std::vector<std::string> names_of(Kinds<Kind> kinds) {
  std::vector<std::string> names;
  for (const Kind* kind : kinds) names.emplace_back(kind->name);
  return names;
}

/// Throws an InputError that lists the names.
template <typename Kind>
const Kind& kind_named(Kinds<Kind> kinds, std::string_view name) {
  return *kinds[choose(name, names_of(kinds))];
}

/// "auto, which suits any design; paper, which ...".
template <typename Kind>
std::string help_on(Kinds<Kind> kinds) {
  std::vector<std::string> parts;
  for (const Kind* kind : kinds)
    parts.push_back(std::string(kind->name) + ", " + std::string(kind->help));
  return join(parts, "; ");
}

}  // namespace geesim
