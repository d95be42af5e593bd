#pragma once

#include "geesim/estimator.hpp"
#include "support/kinds.hpp"

namespace geesim {

struct Model;
struct Search;

struct TuningKind {
  Tuning id;
  std::string_view name;
  std::string_view help;
  /// Keeps to the paper's equation, tolerance, choice of constant and plain sandwich.
  bool as_published = false;
  Model (*tune)(const Search&);
};

Kinds<TuningKind> tuning_kinds();

inline const TuningKind& kind_of(Tuning id) { return kind_with(tuning_kinds(), id); }

}  // namespace geesim
