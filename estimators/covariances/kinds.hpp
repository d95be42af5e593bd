#pragma once

#include "geesim/estimator.hpp"
#include "support/kinds.hpp"

namespace geesim {

struct SandwichParts;
struct Variances;

struct CovarianceKind {
  Covariance id;
  std::string_view name;
  std::string_view help;
  Variances (*estimate)(const SandwichParts&);
  DegreesOfFreedom df = DegreesOfFreedom::normal;  ///< Those that `estimate` gives.
};

Kinds<CovarianceKind> covariance_kinds();

inline const CovarianceKind& kind_of(Covariance id) { return kind_with(covariance_kinds(), id); }

}  // namespace geesim
