#include <doctest/doctest.h>

#include <random>

#include "estimators/gee/equation.hpp"
#include "numerics/quantiles.hpp"

namespace geesim {
namespace {

double psi_of(const Score& score, double u) {
  double psi = 0;
  double slope = 0;
  score.apply({&u, 1}, 1, score.usual_constant, {&psi, 1}, {&slope, 1});
  return psi;
}

/// E ψ and K of one row, as the equation has them from its tables.
PsiAndSlope tabulated(Equation& equation, Family family, const Score& score, double mean,
                      double phi) {
  const Panel panel{family, {{"intercept", true}}, {0, 1}, {0}, {2}, {}, {1}};
  Data data;
  data.load(panel);
  equation.bind(data, {.score = &score, .dispersion = phi});
  const Evaluated at = equation.evaluate({.terms = {0},
                                          .beta = Vector::Constant(1, std::log(mean)),
                                          .constant = score.usual_constant});
  REQUIRE(at != nullptr);
  const Residuals& residuals = at->residuals;
  return {psi_of(score, residuals.pearson[0] / residuals.scale) - residuals.psi[0],
          residuals.slope[0]};
}

/// Checks them against an expectation of ψ in which the law has the mean `mu`, and ψ stays.
void check_against(Equation& equation, Family family, const Score& score, double mean, double phi,
                   double sd, const auto& expectation) {
  CAPTURE(mean);
  CAPTURE(phi);
  const PsiAndSlope ours = tabulated(equation, family, score, mean, phi);
  const double step = 1e-3 * std::min(sd, mean);
  CHECK(std::abs(ours.psi - expectation(mean)) < 2e-3);
  CHECK(std::abs(ours.slope -
                 sd * (expectation(mean + step) - expectation(mean - step)) / (2 * step)) < 4e-3);
}

TEST_CASE("tabulated expectations for counts are within a bound of sums over the textbook laws") {
  std::mt19937_64 engine(1);
  Equation equation;
  for (int trial = 0; trial < 300; ++trial) {
    const Score& score = *std::array{&huber_score, &exponential_score, &tukey_score}[trial % 3];
    const double mean = std::exp(std::uniform_real_distribution(-7.0, 8.0)(engine));
    const double phi = std::exp(std::max(std::uniform_real_distribution(-2.0, 6.0)(engine), 0.0));
    const double sd = std::sqrt(phi * mean);
    check_against(equation, Family::poisson, score, mean, phi, sd, [&](double mu) {
      const double size = mu / (phi - 1);
      double total = 0;
      for (int count = 0; count < mean + 12 * sd + 20 * phi; ++count) {
        const double y = count;
        const double log_mass = phi == 1 ? y * std::log(mu) - mu
                                         : std::lgamma(y + size) - std::lgamma(size) -
                                               size * std::log(phi) + y * std::log1p(-1 / phi);
        total += std::exp(log_mass - std::lgamma(y + 1)) * psi_of(score, (y - mean) / sd);
      }
      return total;
    });
  }
}

TEST_CASE("those for the gamma family are within it of averages over the law's quantiles") {
  Equation equation;
  for (const double phi : {0.0013, 0.21, 1.0, 5.7}) {
    std::vector<double> quantiles;
    quantiles.reserve(4000);
    for (int k = 0; k < 4000; ++k)
      quantiles.push_back(phi * gamma_at_normal(1 / phi, normal_quantile((k + 0.5) / 4000)));
    const double mean = 7;
    const double sd = mean * std::sqrt(phi);
    check_against(equation, Family::gamma, tukey_score, mean, phi, sd, [&](double mu) {
      double total = 0;
      for (const double y : quantiles) total += psi_of(tukey_score, (mu * y - mean) / sd);
      return total / 4000;
    });
  }
}

}  // namespace
}  // namespace geesim
