#pragma once

#include <vector>

namespace geesim {

/// R's default quantile, of type 7. It reorders the values, of which there must be some.
double quantile(std::vector<double>& values, double probability);

}  // namespace geesim
