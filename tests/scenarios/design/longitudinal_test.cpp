// Schedules, named covariates, random effects and correlations on the response's scale, against
// their moments.
#include <fmt/core.h>

#include <algorithm>
#include <numbers>

#include "scenarios/design/latent_correlation.hpp"
#include "scenarios/design/random_effects.hpp"
#include "tests/scenarios/drawing.hpp"

namespace geesim {
namespace {

std::span<const double> term_of(const Panel& panel, const std::string& name) {
  const auto found = std::ranges::find(panel.terms, name, &Term::name);
  REQUIRE(found != panel.terms.end());
  return panel.column(found - panel.terms.begin());
}

double size_from(const Panel& panel, std::size_t row) {
  return static_cast<double>(*std::ranges::upper_bound(panel.first_row, row) - row);
}

/// Of the responses at two visits, each standardised by its own true mean.
void check_response_correlation(const Sample& sample, std::size_t j, std::size_t k, double expected,
                                double (*variance)(double)) {
  const auto pearson = [&](std::size_t row) {
    const double mean = sample.true_mean[row];
    return (sample.panel.response[row] - mean) / std::sqrt(variance(mean));
  };
  check_mean(sample.panel, 0, [&](std::size_t row) { return pearson(row + k); });
  check_mean(sample.panel, expected,
             [&](std::size_t row) { return pearson(row + j) * pearson(row + k); });
}

TEST_CASE("jitter is uniform about each planned time but the first") {
  const Panel panel = drawn("visits: {times: [0, 2, 8], jitter: 0.6}").panel;
  check_mean(panel, 0, [&](std::size_t row) { return std::abs(panel.time[row]); });
  check_mean(panel, 2, [&](std::size_t row) { return panel.time[row + 1]; });
  check_mean(panel, 0.12, [&](std::size_t row) { return std::pow(panel.time[row + 2] - 8, 2); });
  CHECK(std::ranges::max(panel.time) <= 8.6);
}

TEST_CASE("gaps follow their law, and rounded times are whole and still rise") {
  const Panel free = drawn("visits: {count: 3, gaps: {law: uniform, min: 2, max: 6}}").panel;
  check_mean(free, 8, [&](std::size_t row) { return free.time[row + 2]; });
  check_mean(free, 8.0 / 3, [&](std::size_t row) { return std::pow(free.time[row + 2] - 8, 2); });

  const Panel rounded =
      drawn("visits: {count: 3, gaps: {law: exponential, mean: 2}, round: 1}").panel;
  check_mean(rounded, 1 - std::exp(-0.75),
             [&](std::size_t row) { return rounded.time[row + 1] == 1; });
  check_mean(rounded, 1, [&](std::size_t row) {
    const double last = rounded.time[row + 2];
    return last == std::round(last) && last > rounded.time[row + 1];
  });
}

TEST_CASE("sizes are recycled from a list, or drawn from a law") {
  const Study listed = study_with("subjects: 6, visits: {sizes: [3, 1, 30, 2]}");
  Sample sample;
  generate(listed.cells[0], 1, 1, sample);
  CHECK(sample.panel.first_row == std::vector<std::size_t>{0, 3, 4, 34, 36, 39, 40});
  CHECK(listed.cells[0].mean_rows == doctest::Approx(40));

  const Panel panel = drawn("visits: {sizes: {law: poisson, mean: 3}}").panel;
  check_mean(panel, 3 + std::exp(-3), [&](std::size_t row) { return size_from(panel, row); });
  check_mean(panel, 4 * std::exp(-3), [&](std::size_t row) { return size_from(panel, row) == 1; });
}

TEST_CASE("levels have their shares, by subject or by visit") {
  const Panel panel = drawn(
                          "covariates.columns: {site: {levels: [a, b, c], shares: [0.5, 0.3, 0.2], "
                          "over_time: constant},"
                          " mood: {levels: [low, high], shares: [3, 1]}}")
                          .panel;
  const std::span<const double> b = term_of(panel, "site=b");
  const std::span<const double> high = term_of(panel, "mood=high");
  check_mean(panel, 0.3, [&](std::size_t row) { return b[row] * b[row + 2]; });
  check_mean(panel, 0.2, [&, c = term_of(panel, "site=c")](std::size_t row) { return c[row]; });
  check_mean(panel, 1.0 / 16, [&](std::size_t row) { return high[row] * high[row + 1]; });
  check_mean(panel, 0.3 / 4, [&](std::size_t row) { return b[row] * high[row]; });
}

TEST_CASE("a balanced arm has exact shares in a random order") {
  double first_treated = 0;
  for (std::size_t replicate = 1; replicate <= 300; ++replicate) {
    const Panel panel = drawn(
                            "subjects: 9, covariates.columns: {arm: {levels: [a, b], shares: [1, "
                            "2], balanced: true},"
                            " dose: {levels: [l, m, h], balanced: true, over_time: independence}}",
                            replicate)
                            .panel;
    const std::span<const double> b = term_of(panel, "arm=b");
    CHECK(std::ranges::count(b, 1.0) == 18);
    CHECK((b[0] == b[1] && b[1] == b[2]));
    CHECK(std::ranges::count(term_of(panel, "dose=h").last(3), 1.0) == 1);
    first_treated += b[0];
  }
  CHECK(std::abs(first_treated - 200) < 4.5 * std::sqrt(300 * 2.0 / 9));
}

TEST_CASE("a named covariate joins the covariates' correlation only if it asks to") {
  const Panel panel =
      drawn(
          "covariates: {correlation: {ar1: 0.6}, columns: {bmi: {}, age: {mean: 50, sd: 10, "
          "correlated: true}}}")
          .panel;
  const std::span<const double> x3 = term_of(panel, "x3");
  const std::span<const double> age = term_of(panel, "age");
  const std::span<const double> bmi = term_of(panel, "bmi");
  check_mean(panel, 0.6, [&](std::size_t row) { return x3[row] * (age[row] - 50) / 10; });
  check_mean(panel, 0, [&](std::size_t row) { return x3[row] * bmi[row]; });
}

TEST_CASE("the terms follow their covariates through contamination and dropout") {
  const Sample sample = drawn(
      "subjects: 50, visits: {times: [0, 3, 7]}, dropout: 0.3, terms: x1 * time + offset(x2), "
      "intercept: 2, coefficients: {terms: {'time:x1': 0.5}}, "
      "contamination: {target: x1, fraction: 0.5, add: 100}");
  const Panel& panel = sample.panel;
  REQUIRE(panel.rows() < 150);
  for (std::size_t row = 0; row < panel.rows(); ++row) {
    const double product = sample.covariates[row] * panel.time[row];
    CHECK(term_of(panel, "x1:time")[row] == product);
    CHECK(sample.true_mean[row] ==
          doctest::Approx(2 + 0.5 * product + sample.covariates[panel.rows() + row]));
  }
}

TEST_CASE("a polynomial is the same in every data set, and orthonormal over the design") {
  const std::string design = "visits: {times: [0, 1, 2]}, terms: 'poly(time, 2)', subjects: ";
  for (const char* subjects : {"4", "50"}) {
    const Panel panel = drawn(design + subjects).panel;
    CHECK(panel.column(1)[2] == doctest::Approx(std::sqrt(1.5)));
    CHECK(panel.column(2)[1] == doctest::Approx(-std::sqrt(2)));
  }
}

TEST_CASE("random intercepts and slopes give the covariance Z G Z' + I") {
  const Panel panel = drawn(
                          "visits: {times: [0, 2, 5]}, random_effects: {intercept: 1.5, time: 0.4, "
                          "correlation: -0.3}")
                          .panel;
  const double times[] = {0, 2, 5};
  for (std::size_t j = 0; j < 3; ++j) {
    for (std::size_t k = 0; k <= j; ++k) {
      const double expected =
          2.25 - 0.18 * (times[j] + times[k]) + 0.16 * times[j] * times[k] + (j == k ? 1 : 0);
      check_mean(panel, expected, [&](std::size_t row) {
        return panel.response[row + j] * panel.response[row + k];
      });
    }
  }
}

TEST_CASE("the coefficients stay marginal under every link that takes random effects") {
  for (const char* family : {"binomial", "binomial, link: probit", "binomial, link: cloglog",
                             "poisson", "gamma", "gaussian, link: log"}) {
    CAPTURE(std::string(family));
    const Sample sample = drawn(
        fmt::format("family: {}, terms: time + x1, intercept: -1, coefficients: [0.2, 0.3], "
                    "random_effects: {{intercept: 0.8, time: 0.15, x1: 0.2, correlation: 0.4}}",
                    family));
    const auto error = [&](std::size_t row) {
      return sample.panel.response[row] - sample.true_mean[row];
    };
    check_mean(sample.panel, 0, error);
    check_mean(sample.panel, 0, [&](std::size_t row) { return error(row + 2); });
    double together = 0;
    for (std::size_t row = 0; row < sample.panel.rows(); row += 3)
      together += error(row) * error(row + 1);
    CHECK(together / 40000 > 0.02);
  }
}

TEST_CASE("the conditional predictor averages to the marginal mean, far into the tails") {
  for (const Link id : {Link::logit, Link::probit, Link::cloglog}) {
    for (const double sd : {0.05, 1.0, 4.0, 20.0}) {
      for (const double mean : {1e-6, 0.02, 0.5, 0.9, 0.9999}) {
        const double eta = conditional_predictor(kind_of(id), mean, sd);
        double average = 0;
        for (int step = -12000; step <= 12000; ++step) {
          const double z = step / 1000.0;
          average += std::exp(-z * z / 2) * kind_of(id).mean(eta + sd * z);
        }
        average /= 1000 * std::sqrt(2 * std::numbers::pi);
        CHECK(std::abs(average - mean) < 1e-5 * std::min(mean, 1 - mean));
      }
    }
  }
}

TEST_CASE("the latent correlation is Sheppard's at the median, and stops at Frechet's bounds") {
  LatentCorrelation binary(kind_of(Family::binomial), 1);
  for (const double target : {-0.8, -0.1, 0.3, 0.95}) {
    CHECK(std::abs(binary.solve(0.5, 0.5, target).latent -
                   std::sin(target * std::numbers::pi / 2)) < 1e-5);
  }
  const double bound = std::sqrt(0.1 * 0.4 / (0.9 * 0.6));
  CHECK(binary.solve(0.1, 0.6, bound - 0.001).found);
  CHECK(!binary.solve(0.1, 0.6, bound + 0.001).found);
  CHECK(binary.solve(0.1, 0.6, 0.5).reached == doctest::Approx(bound));
  CHECK(binary.solve(0.1, 0.1, -0.5).reached == doctest::Approx(-1.0 / 9));
}

TEST_CASE("responses have the correlation that is stated on their scale") {
  const std::string rest = ", terms: time, coefficients: [0.3], errors.correlation_scale: response";
  const Sample binary =
      drawn("family: binomial, intercept: -2, errors.correlation: {ar1: 0.6}" + rest);
  const auto bernoulli = [](double mean) { return mean * (1 - mean); };
  check_response_correlation(binary, 0, 1, 0.6, bernoulli);
  check_response_correlation(binary, 0, 2, 0.36, bernoulli);

  const std::string exchangeable = ", errors.correlation: {exchangeable: 0.4}" + rest;
  check_response_correlation(
      drawn("family: binomial, intercept: -2" + exchangeable + ", coefficients.1: 0"), 0, 2, 0.4,
      bernoulli);
  check_response_correlation(drawn("family: poisson, intercept: -2" + exchangeable), 0, 2, 0.4,
                             [](double mean) { return mean; });
  check_response_correlation(drawn("family: poisson, dispersion: 9, intercept: 1" + exchangeable),
                             1, 2, 0.4, [](double mean) { return 9 * mean; });
  check_response_correlation(drawn("family: gamma, dispersion: 2" + exchangeable), 0, 1, 0.4,
                             [](double mean) { return 2 * mean * mean; });
}

TEST_CASE("lags count visits, or time if the design says so") {
  const auto check = [](const std::string& errors, double expected) {
    const Sample sample =
        drawn("visits: {times: [0, 1, 4]}, errors: {correlation: " + errors + "}");
    check_response_correlation(sample, 1, 2, expected, [](double) { return 1.0; });
  };
  check("{ar1: 0.7}", 0.7);
  check("{ar1: 0.7}, lag: time", 0.343);
  check("{ar1: 0.7}, lag: 1.5", 0.49);
  check("{matrix: [[1, 0.1, 0.2], [0.1, 1, -0.5], [0.2, -0.5, 1]]}, lag: time", -0.5);
}

TEST_CASE("the errors' variance may follow the time and named covariates") {
  const Panel panel = drawn(
                          "covariates.columns: {dose: {law: uniform, min: 0, max: 2}}, "
                          "errors.variance: time + dose")
                          .panel;
  check_mean(panel, 4, [&](std::size_t row) { return std::pow(panel.response[row + 2], 2); });
}

}  // namespace
}  // namespace geesim
