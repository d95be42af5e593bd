#pragma once

#include <cmath>
#include <numbers>

namespace geesim {

inline double normal_cdf(double z) { return std::erfc(-z / std::numbers::sqrt2) / 2; }
double normal_quantile(double probability);

/// The quantile at Φ(z) of the gamma law of scale 1.
double gamma_at_normal(double shape, double z);

/// P(Y ≤ count) for the Poisson law, or with a dispersion above 1 the negative binomial.
double count_cdf(double count, double mean, double dispersion);

/// The value that a χ² variable exceeds with the given probability.
double chi_squared_cut(double degrees_of_freedom, double tail);

/// The value that the size of a t variable exceeds with the given probability, and the reverse. The
/// degrees of freedom may be infinite.
double t_cut(double degrees_of_freedom, double tails);
double t_tails(double degrees_of_freedom, double value);

/// The probability that an F variable exceeds the value. The second degrees of freedom may be
/// infinite.
double f_tail(double numerator_df, double denominator_df, double value);

}  // namespace geesim
