#pragma once

#include "estimators/start/start.hpp"

namespace geesim {

/// Roughly the link of the response, less the offset.
Buffer working_response(const Data& data);

/// Turns a fit of the working response into the start of a model that is not linear, by a GEE with
/// Huber's score under independence. The `far` rows return as far as they agree with it.
Start refine(const Data& data, Model model, std::span<const FarRow> far, Solver& solver);

}  // namespace geesim
