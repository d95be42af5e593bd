#include <doctest/doctest.h>

#include "families/family.hpp"

namespace geesim {
namespace {

using doctest::Approx;

TEST_CASE("each link's three functions agree with each other and with finite differences") {
  for (const LinkKind* link : link_kinds()) {
    CAPTURE(link->name);
    for (const double mean : {1e-4, 0.03, 0.5, 0.8, 0.999}) {
      const double predictor = link->predictor(mean);
      double found = 0;
      double slope = 0;
      link->invert({&predictor, 1}, {&found, 1}, {&slope, 1});
      const double step = 1e-6 * (1 + std::abs(predictor));
      CHECK(link->mean(predictor) / mean == Approx(1).epsilon(1e-12));
      CHECK(found / mean == Approx(1).epsilon(1e-12));
      CHECK((link->mean(predictor + step) - link->mean(predictor - step)) / (2 * step * slope) ==
            Approx(1).epsilon(1e-6));
    }
  }
}

TEST_CASE("each family's deviance has the slope -2 (y - μ) / v(μ)") {
  for (const FamilyKind* family : family_kinds()) {
    CAPTURE(family->name);
    const double mean = 0.3;
    double variance = 0;
    family->variance({&mean, 1}, {&variance, 1});
    CHECK((family->deviance(1, mean + 1e-6) - family->deviance(1, mean - 1e-6)) / 2e-6 ==
          Approx(-2 * (1 - mean) / variance));
  }
}

}  // namespace
}  // namespace geesim
