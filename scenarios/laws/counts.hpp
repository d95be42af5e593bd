#pragma once

namespace geesim {

/// The quantile at Φ(z) of a count with this mean and the variance dispersion · mean: Poisson if
/// the dispersion is 1, and negative binomial if it is larger.
double count_at_normal(double z, double mean, double dispersion);

}  // namespace geesim
