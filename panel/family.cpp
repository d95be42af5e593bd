#include "panel/family.hpp"

#include <cmath>

namespace geesim {

const std::vector<std::string>& family_names() {
  static const std::vector<std::string> names{"gaussian", "poisson", "binomial"};
  return names;
}

double mean_of(Family family, double predictor) {
  if (family == Family::poisson) return std::exp(predictor);
  if (family == Family::binomial) return 1 / (1 + std::exp(-predictor));
  return predictor;
}

}  // namespace geesim
