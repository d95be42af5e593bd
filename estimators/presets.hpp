#pragma once

#include "geesim/estimator.hpp"
#include "support/kinds.hpp"

namespace geesim {

struct Recipe;

/// A preset of every ingredient but the score.
struct TuningKind {
  Tuning id;
  std::string_view name;
  std::string_view help;
  const Recipe* recipe;
};

Kinds<TuningKind> tuning_kinds();

inline const TuningKind& kind_of(Tuning id) { return kind_with(tuning_kinds(), id); }

}  // namespace geesim
