#pragma once

#include <functional>

#include "estimators/methods/conclusion.hpp"

namespace geesim {

/// The ever safer ways in which a fit is tried. Each includes those before it.
enum class Caution {
  none,
  held_correlation,  ///< R is estimated once for each model, so that it cannot swing with β.
  plain_start,       ///< From the ordinary fit under independence.
};

/// The first attempt that converges, with a note if it was not the very first; or else that one.
/// Separation is the data's, and is not tried again.
Fit fit_with_retries(const Problem& problem, Caution most,
                     const std::function<Attempt(Caution)>& attempt);

}  // namespace geesim
