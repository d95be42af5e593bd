#include "estimators/quantiles.hpp"

#include <boost/math/special_functions/gamma.hpp>

namespace geesim {

double chi_squared_cut(double degrees_of_freedom, double tail) {
  using boost::math::policies::make_policy;
  using boost::math::policies::promote_double;
  return 2 * boost::math::gamma_q_inv(degrees_of_freedom / 2, tail,
                                      make_policy(promote_double<false>()));
}

}  // namespace geesim
