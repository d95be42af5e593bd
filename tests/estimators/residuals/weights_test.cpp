#include <doctest/doctest.h>

#include "tests/estimators/panels.hpp"

namespace geesim {
namespace {

using namespace testing;

/// Each response is the mean of `weight` independent draws, whose variance the weight then divides.
Panel averaged(Family family, double overdispersion) {
  Panel panel = make_panel({.family = family, .subjects = 1500, .covariates = 2});
  std::mt19937_64 engine(5);
  std::vector<double>& counts = family == Family::binomial ? panel.trials : panel.weight;
  for (std::size_t row = 0; row < panel.rows(); ++row) {
    const int n = 1 + static_cast<int>(engine() % 30);
    double mean = link_of(panel).mean(panel.column(0)[row] - 0.8 * panel.column(1)[row]);
    counts.push_back(n);
    if (overdispersion > 1 && n > overdispersion) {
      const double size = (n - overdispersion) / (overdispersion - 1);
      const double successes = std::gamma_distribution(size * mean)(engine);
      mean = successes / (successes + std::gamma_distribution(size * (1 - mean))(engine));
    }
    panel.response[row] =
        family == Family::gaussian  ? mean + std::normal_distribution()(engine) / std::sqrt(n)
        : family == Family::poisson ? std::poisson_distribution(n * mean)(engine) / counts.back()
                                    : std::binomial_distribution(n, mean)(engine) / counts.back();
  }
  return panel;
}

TEST_CASE(
    "with prior weights or totals, robust fits are consistent and nearly as precise as plain "
    "ones") {
  for (const auto& [family, overdispersion] : {std::pair{Family::gaussian, 1.0},
                                               {Family::poisson, 1.0},
                                               {Family::binomial, 1.0},
                                               {Family::binomial, 2.0}}) {
    const Panel panel = averaged(family, overdispersion);
    const Fit plain = fit_panel(panel, {"gee"});
    for (const char* method : {"rsgee", "rtgee"}) {
      CAPTURE(panel.family);
      const Fit fit = fit_panel(panel, {method});
      REQUIRE(fit.status == FitStatus::converged);
      REQUIRE(fit.coefficients.size() == 2);
      for (const std::size_t j : {0, 1}) {
        CHECK(std::abs(fit.coefficients[j].estimate - (j == 0 ? 1 : -0.8)) <
              4 * fit.coefficients[j].se);
        CHECK(fit.coefficients[j].se < 1.2 * plain.coefficients[j].se);
      }
    }
  }
}

}  // namespace
}  // namespace geesim
