#include <fmt/core.h>

#include <numbers>
#include <set>

#include "families/family.hpp"
#include "scenarios/laws/law.hpp"
#include "tests/scenarios/drawing.hpp"

namespace geesim {
namespace {

constexpr double pi = std::numbers::pi;

struct Moments {
  std::string law;
  double mean;
  double variance;
  double skewness;
  double kurtosis;  ///< 0 where its estimate is too noisy to check.
};

std::vector<Moments> theoretical_moments() {
  const double slant = -4 / std::sqrt(17.0) * std::sqrt(2 / pi);
  const double ratio = slant / std::sqrt(1 - slant * slant);
  const double growth = std::exp(0.09);
  return {
      {"normal, mean: 2, sd: 3", 2, 9, 0, 3},
      {"student_t, df: 12, mean: 1, scale: 2", 1, 4.8, 0, 3.75},
      {"laplace, scale: 1.5", 0, 4.5, 0, 6},
      {"mixture, weights: [0.8, 0.2], means: [-1, 4], sds: [1, 2]", 0, 5.6,
       (0.8 * -4 + 0.2 * 112) / std::pow(5.6, 1.5), (0.8 * 10 + 0.2 * 688) / (5.6 * 5.6)},
      {"skew_normal, shape: -4, mean: 1, sd: 2", 1, 4, (4 - pi) / 2 * std::pow(ratio, 3),
       3 + 2 * (pi - 3) * std::pow(ratio, 4)},
      {"lognormal, sigma: 0.3", 0, 1, (growth + 2) * std::sqrt(growth - 1), 0},
      {"chi_squared, df: 8, sd: 2", 0, 4, 1, 4.5},
      {"uniform, min: -1, max: 5", 2, 3, 0, 1.8},
      {"binary, probability: 0.2", 0.2, 0.16, 1.5, 3.25},
      {"exponential, mean: 3", 3, 9, 2, 0},
      {"gamma, mean: 4, sd: 2", 4, 4, 1, 4.5},
      {"poisson, mean: 4", 4, 4, 0.5, 3.25},
  };
}

void check_moments(const Panel& panel, std::span<const double> values, const Moments& moments) {
  const double expected[] = {0, 1, moments.skewness, moments.kurtosis};
  for (int power = 1; power <= (moments.kurtosis > 0 ? 4 : 3); ++power) {
    CAPTURE(power);
    check_mean(panel, expected[power - 1], [&](std::size_t row) {
      return std::pow((values[row + 1] - moments.mean) / std::sqrt(moments.variance), power);
    });
  }
}

TEST_CASE("every law has its theoretical moments as an error, a covariate and an outlier") {
  std::set<std::string> tested{"cauchy"};  // It has none; the next test takes its quantiles.
  for (const Moments& moments : theoretical_moments()) {
    CAPTURE(moments.law);
    const std::string law = "{law: " + moments.law + "}";
    const Panel panel =
        drawn(fmt::format("errors: {0}, errors.correlation: {{ar1: 0.6}}, covariates: {0}, "
                          "contamination: {{target: x3, fraction: 1, replace: {0}}}",
                          law))
            .panel;
    check_moments(panel, panel.response, moments);
    check_moments(panel, panel.column(0), moments);
    check_moments(panel, panel.column(2), moments);
    tested.insert(moments.law.substr(0, moments.law.find(',')));
  }
  for (const LawKind& kind : law_kinds()) CHECK_MESSAGE(tested.contains(kind.name), kind.name);
}

TEST_CASE("Cauchy and t3 errors follow their distribution functions") {
  const Panel cauchy = drawn("errors: {law: cauchy, mean: 1, scale: 2}").panel;
  const Panel t3 = drawn("errors: {law: t, df: 3}").panel;
  for (const double x : {-10.0, -1.0, 0.0, 0.5, 3.0}) {
    check_mean(cauchy, 0.5 + std::atan((x - 1) / 2) / pi,
               [&](std::size_t row) { return cauchy.response[row] < x; });
    const double u = x / std::sqrt(3.0);
    check_mean(t3, 0.5 + (u / (1 + u * u) + std::atan(u)) / pi,
               [&](std::size_t row) { return t3.response[row] < x; });
  }
}

TEST_CASE("tabulated laws are centred and scaled to within 1e-4 over their range of parameters") {
  for (const char* text : {"{law: chi_squared, df: 1}", "{law: chi_squared, df: 2}",
                           "{law: chi_squared, df: 1e6}", "{law: skew_normal, shape: 0}",
                           "{law: skew_normal, shape: 5}", "{law: skew_normal, shape: -100}"}) {
    CAPTURE(std::string(text));
    const Law law = read_law(yaml::resolve(yaml::parse(text, "law"), law_shape(), ""));
    double mean = 0;
    double square = 0;
    for (int step = -9000; step <= 9000; ++step) {
      const double z = step / 1000.0;
      const double weight = std::exp(-z * z / 2) / std::sqrt(2 * pi) / 1000;
      mean += weight * law.value(z, 0);
      square += weight * std::pow(law.value(z, 0), 2);
    }
    CHECK(std::abs(mean) < 1e-4);
    CHECK(std::abs(std::sqrt(square) - 1) < 1e-4);
  }
}

TEST_CASE("t errors share one scale within a subject, unless they are mixed by row") {
  // E|e1 e2| is E(w²) · 2/π with one w, and (E w)² · 2/π with two.
  const double mean_w = std::sqrt(2.5) / std::tgamma(2.5);
  const Panel shared = drawn("errors: {law: t, df: 5}").panel;
  const Panel apart = drawn("errors: {law: t, df: 5, mixing: row}").panel;
  for (const Panel* panel : {&shared, &apart}) {
    check_mean(
        *panel, (panel == &shared ? 5.0 / 3 : mean_w * mean_w) * 2 / pi,
        [&](std::size_t row) { return std::abs(panel->response[row] * panel->response[row + 2]); });
  }
}

TEST_CASE("counts have their mean and variance, from rare events to huge numbers") {
  for (const double mean : {0.01, 0.7, 6.0, 90.0, 3000.0, 1e5, 1e9}) {
    for (const double dispersion : {1.0, 1.001, 4.0}) {
      double sum = 0;
      double squares = 0;
      for (int step = -3500; step <= 3500; ++step) {
        const double z = step / 500.0;
        const double weight = std::exp(-z * z / 2) / std::sqrt(2 * pi) / 500;
        const double residual = (kind_of(Family::poisson).at_normal(z, mean, dispersion) - mean) /
                                std::sqrt(dispersion * mean);
        sum += weight * residual;
        squares += weight * residual * residual;
      }
      CAPTURE(mean);
      CAPTURE(dispersion);
      CHECK(std::abs(sum) < 0.001);
      CHECK(std::abs(squares - 1) < 0.005);
    }
  }
  CHECK(kind_of(Family::poisson).at_normal(9, 0, 1) == 0);
  CHECK(kind_of(Family::poisson).at_normal(40, 2, 1) < 40);
}

TEST_CASE("a large count is the first at which the masses, summed from 0, reach its share") {
  for (const double mean : {40.0, 4000.0, 22000.0}) {
    for (const double dispersion : {1.0, 1.001, 50.0, 3000.0}) {
      const long double excess = dispersion - 1;
      long double log_mass = excess == 0 ? -mean : -mean / excess * std::log1p(excess);
      long double total = std::exp(log_mass);
      double count = 0;
      for (int step = -45; step <= 45; ++step) {
        const double z = step / 10.0;
        for (; total < std::erfc(-z / std::sqrt(2.0)) / 2; ++count) {
          log_mass += std::log((mean + excess * count) / (dispersion * (count + 1.0L)));
          total += std::exp(log_mass);
        }
        CAPTURE(mean);
        CAPTURE(dispersion);
        CAPTURE(z);
        CHECK(kind_of(Family::poisson).at_normal(z, mean, dispersion) == count);
      }
    }
  }
}

TEST_CASE("neighbouring seeds, designs, replicates and purposes share no random numbers") {
  std::set<std::uint64_t> seen;
  for (std::uint64_t key = 0; key < 256; ++key) {
    Random random = Streams{key % 4, key / 4 % 4, key / 16 % 4}("purpose", key / 64);
    for (int draw = 0; draw < 100; ++draw) seen.insert(random());
  }
  CHECK(seen.size() == 25600);
}

TEST_CASE("the first normals of successive replicates are standard and uncorrelated") {
  Panel replicates;
  for (std::size_t k = 1; k <= 40000; ++k) replicates.first_row.push_back(k);
  const auto first = [](std::size_t k) { return Streams{1, 0, k}("errors").normal(); };
  check_mean(replicates, 0, first);
  check_mean(replicates, 1, [&](std::size_t k) { return first(k) * first(k); });
  check_mean(replicates, 0, [&](std::size_t k) { return first(k) * first(k + 1); });
}

}  // namespace
}  // namespace geesim
