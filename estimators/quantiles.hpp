#pragma once

namespace geesim {

/// The value that a χ² variable exceeds with the given probability.
double chi_squared_cut(double degrees_of_freedom, double tail);

}  // namespace geesim
