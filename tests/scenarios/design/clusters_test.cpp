// Periods, sequences, nested correlations and large clusters.
#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "geesim/error.hpp"
#include "scenarios/design/design.hpp"
#include "support/interruption.hpp"
#include "tests/scenarios/drawing.hpp"

namespace geesim {
namespace {

/// Checks the correlation of two rows of a cluster, given their means.
void check_pair(const Sample& sample, std::size_t j, std::size_t k, double correlation) {
  const auto pearson = [&](std::size_t row) {
    const double mean = sample.true_mean[row];
    double variance = 1;
    kind_of(sample.panel.family).variance({&mean, 1}, {&variance, 1});
    return (sample.panel.response[row] - mean) / std::sqrt(variance);
  };
  CAPTURE(j);
  CAPTURE(k);
  check_mean(sample.panel, 0, [&](std::size_t first) { return pearson(first + j); });
  check_mean(sample.panel, correlation,
             [&](std::size_t first) { return pearson(first + j) * pearson(first + k); });
}

TEST_CASE("a nested correlation holds for each kind of pair") {
  const std::string cohort =
      "visits: {periods: 3, members: 2, cohort: true}, errors.correlation: {nested: {period: 0.2, "
      "cluster: 0.1, member: 0.35}}, ";
  for (const char* family : {"family: gaussian",
                             "family: binomial, errors.correlation_scale: response, terms: time, "
                             "coefficients: [-0.2]"}) {
    const Sample sample = drawn(cohort + family);
    check_pair(sample, 3, 3, 1);
    check_pair(sample, 2, 3, 0.2);
    check_pair(sample, 0, 5, 0.1);
    check_pair(sample, 1, 5, 0.35);
  }
  const Sample fresh = drawn(
      "visits: {periods: 2, members: 3}, errors.correlation: {nested: {period: 0.1, cluster: "
      "0.3}}");
  check_pair(fresh, 0, 2, 0.1);
  check_pair(fresh, 0, 3, 0.3);
  CHECK(fresh.panel.member.empty());
}

TEST_CASE("the responses of a large cluster have the stated correlation whatever their means") {
  for (const char* family : {"binomial", "poisson"}) {
    const Sample sample = drawn(fmt::format(
        "subjects: 3000, visits: 120, family: {}, covariates.count: 0, terms: time, intercept: "
        "-0.5,"
        "coefficients: [0.005], errors: {{correlation: {{exchangeable: 0.2}}, correlation_scale: "
        "response}}",
        family));
    const auto mean_residual = [&](std::size_t first) {
      double sum = 0;
      for (std::size_t row = first; row < first + 60; ++row) {
        const double mean = sample.true_mean[row];
        sum += (sample.panel.response[row] - mean) /
               std::sqrt(family[0] == 'b' ? mean * (1 - mean) : mean);
      }
      return sum / 60;
    };
    check_mean(sample.panel, 0, mean_residual);
    check_mean(sample.panel, 0.2,
               [&](std::size_t first) { return mean_residual(first) * mean_residual(first + 60); });
    check_pair(sample, 119, 119, 1);
  }
}

TEST_CASE("a cluster may have 100,000 members") {
  const Sample sample = drawn(
      "subjects: 2, visits: {periods: 2, members: 100000}, covariates.count: 1, coefficients: "
      "[0.1], family: binomial, errors: {correlation: {nested: {period: 0.02, cluster: 0.01}}, "
      "correlation_scale: response}");
  CHECK(sample.panel.rows() == 400000);
  CHECK(sample.panel.time.back() == 200000);
}

TEST_CASE("a stepped wedge deals its sequences out evenly, and time is the period") {
  const Study study = study_with(
      "subjects: 9, visits: {periods: 4, members: [2, 3], cohort: true}, covariates: {count: 0, "
      "columns: {treated: {sequences: stepped_wedge}, arm: {levels: [a, b], balanced: true}}}, "
      "terms: treated + time");
  const Design& design = *study.cells[0].design;
  CHECK(design.allocation_block() == 6);
  CHECK(study.cells[0].mean_rows == doctest::Approx(4 * (5 * 2 + 4 * 3)));
  Sample sample;
  generate(study.cells[0], 1, 1, sample);
  design.fill_frame(sample);
  const Panel& panel = sample.panel;
  REQUIRE(panel.frame.size() == 3);
  CHECK(panel.frame[1].levels == std::vector<std::string>{"a", "b"});
  std::map<int, int> starts;
  for (std::size_t i = 0; i < panel.subjects(); ++i) {
    const std::size_t members = 2 + i % 2;
    const auto treated = panel.column(1).subspan(panel.first_row[i], 4 * members);
    CHECK(std::ranges::is_sorted(treated));
    ++starts[static_cast<int>(std::ranges::count(treated, 0) / members)];
    for (std::size_t k = 0; k < 4 * members; ++k) {
      const std::size_t row = panel.first_row[i] + k;
      CHECK(panel.period[row] == k / members);
      CHECK(panel.member[row] == k % members);
      CHECK(panel.time[row] == k + 1);
      CHECK(panel.column(2)[row] == panel.period[row] + 1);
      CHECK(panel.frame[2].values[row] == panel.period[row] + 1);
    }
  }
  CHECK(starts == std::map<int, int>{{1, 3}, {2, 3}, {3, 3}});
}

TEST_CASE("the members of a cohort keep their own covariates, and drop out one by one") {
  const Panel panel =
      drawn(
          "subjects: 5000, visits: {periods: 3, members: 4, cohort: true}, dropout: 0.3, "
          "covariates: {count: 1, over_time: {nested: {member: 1}}}")
          .panel;
  double worst = 0;
  for (std::size_t i = 0; i < panel.subjects(); ++i) {
    std::vector<int> seen(4);
    for (std::size_t row = panel.first_row[i]; row < panel.first_row[i + 1]; ++row) {
      const auto member = static_cast<std::size_t>(panel.member[row]);
      REQUIRE(panel.period[row] == seen[member]++);
      const std::span<const double> x = panel.column(0);
      worst = std::max(worst, std::abs(x[row] - x[panel.first_row[i] + member]));
    }
  }
  CHECK(worst < 1e-12);
  CHECK(panel.rows() == doctest::Approx(20000 * (1 + 0.7 + 0.49)).epsilon(0.015));
}

TEST_CASE("drawing can be interrupted") {
  const Study study = study_with("family: poisson");
  const InterruptWhen always([] { return true; });
  Sample sample;
  CHECK_THROWS_AS(generate(study.cells[0], 1, 1, sample), Interrupted);
}

}  // namespace
}  // namespace geesim
