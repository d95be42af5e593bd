#include "numerics/quantiles.hpp"

#include <boost/math/distributions/students_t.hpp>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>

namespace geesim {
namespace {

using InDoubles = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
using StudentT = boost::math::students_t_distribution<double, InDoubles>;

}  // namespace

double normal_quantile(double probability) {
  return -std::numbers::sqrt2 * boost::math::erfc_inv(2 * probability, InDoubles());
}

double gamma_at_normal(double shape, double z) {
  return z < 0 ? boost::math::gamma_p_inv(shape, normal_cdf(z), InDoubles())
               : boost::math::gamma_q_inv(shape, normal_cdf(-z), InDoubles());
}

double count_cdf(double count, double mean, double dispersion) {
  if (dispersion == 1) return boost::math::gamma_q(count + 1, mean, InDoubles());
  const double excess = dispersion - 1;
  return boost::math::ibetac(count + 1, mean / excess, excess / dispersion, InDoubles());
}

double chi_squared_cut(double degrees_of_freedom, double tail) {
  return 2 * boost::math::gamma_q_inv(degrees_of_freedom / 2, tail, InDoubles());
}

double f_tail(double numerator_df, double denominator_df, double value) {
  const double sum = numerator_df * value;
  if (std::isinf(denominator_df))
    return boost::math::gamma_q(numerator_df / 2, sum / 2, InDoubles());
  return boost::math::ibeta(denominator_df / 2, numerator_df / 2,
                            denominator_df / (denominator_df + sum), InDoubles());
}

double t_cut(double degrees_of_freedom, double tails) {
  return -quantile(StudentT(degrees_of_freedom), tails / 2);
}

double t_tails(double degrees_of_freedom, double value) {
  if (std::isnan(value)) return value;
  return std::isinf(value) ? 0 : 2 * cdf(StudentT(degrees_of_freedom), -std::abs(value));
}

}  // namespace geesim
