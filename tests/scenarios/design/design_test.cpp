#include <fmt/core.h>

#include <algorithm>
#include <numbers>

#include "scenarios/laws/law.hpp"
#include "tests/scenarios/drawing.hpp"

namespace geesim {
namespace {

void check_product(const Panel& panel, std::span<const double> first,
                   std::span<const double> second, double expected) {
  check_mean(panel, expected, [&](std::size_t row) { return first[row] * second[row]; });
}

std::size_t count_of(std::span<const double> values, double value) {
  return std::count(values.begin(), values.end(), value);
}

TEST_CASE("each correlation holds between errors, between covariates and over time") {
  const std::pair<std::string, std::array<double, 3>> cases[] = {
      // Between positions 1 and 2, 1 and 3, and 2 and 3.
      {"independence", {0, 0, 0}},
      {"{exchangeable: 0.7}", {0.7, 0.7, 0.7}},
      {"{exchangeable: -0.4}", {-0.4, -0.4, -0.4}},
      {"{ar1: -0.6}", {-0.6, 0.36, -0.6}},
      {"{m_dependent: [0.5]}", {0.5, 0, 0.5}},
      {"{matrix: [[1, 0.2, -0.5], [0.2, 1, 0.6], [-0.5, 0.6, 1]]}", {0.2, -0.5, 0.6}},
  };
  for (const auto& one_case : cases) {
    const std::string& form = one_case.first;
    CAPTURE(form);
    const Panel panel =
        drawn(
            fmt::format("errors.correlation: {0}, covariates: {{correlation: {0}, over_time: {0}}}",
                        form))
            .panel;
    const std::span<const double> y = panel.response;
    for (std::size_t j = 0; j < 3; ++j) {
      for (std::size_t k = j; k < 3; ++k) {
        const double expected = j == k ? 1 : one_case.second[j + k - 1];
        check_product(panel, y.subspan(j), y.subspan(k), expected);
        check_product(panel, panel.column(j), panel.column(k), expected);
        check_product(panel, panel.column(1).subspan(j), panel.column(1).subspan(k), expected);
      }
    }
  }
}

TEST_CASE("subjects with different numbers of visits have the same correlation") {
  const Panel panel =
      drawn("visits: {uniform: [2, 5]}, errors.correlation: {exchangeable: 0.7}").panel;
  check_product(panel, panel.response, std::span(panel.response).subspan(1), 0.7);
  for (const double visits : {2, 3, 4, 5}) {
    const double share =
        static_cast<double>(count_of(panel.time, visits) - count_of(panel.time, visits + 1)) /
        40000;
    CHECK(std::abs(share - 0.25) < 0.01);
  }
}

TEST_CASE("a column takes its own law and inherits what it does not state") {
  const Panel panel = drawn(
                          "covariates: {law: t, df: 9, over_time: constant, columns: "
                          "{x1: binary, x3: {over_time: independence}}}")
                          .panel;
  CHECK(count_of(panel.column(0), 0) + count_of(panel.column(0), 1) == panel.rows());
  for (const std::size_t j : {0, 1}) {
    check_mean(panel, 1,
               [&](std::size_t row) { return panel.column(j)[row] == panel.column(j)[row + 2]; });
  }
  check_product(panel, panel.column(2), panel.column(2), 9.0 / 7);
  check_product(panel, panel.column(2), panel.column(2).subspan(1), 0);
}

TEST_CASE("without errors the response is the intercept, the covariates' sum and the offset") {
  const Sample sample = drawn(
      "subjects: 20, errors.sd: 0, intercept: 2, offset: {law: uniform}, "
      "coefficients: {terms: {x1: 1, x3: -2}, scale: 0.5}");
  const Panel& panel = sample.panel;
  REQUIRE(panel.terms.size() == 4);
  CHECK(panel.terms[0].intercept);
  CHECK(count_of(panel.column(0), 1) == 60);
  CHECK(panel.response == sample.true_mean);
  for (std::size_t row = 0; row < 60; ++row) {
    CHECK(panel.response[row] ==
          doctest::Approx(2 + panel.column(1)[row] / 2 - panel.column(3)[row] + panel.offset[row]));
  }
}

TEST_CASE("the errors' variance follows its formula in the covariates") {
  const Panel panel = drawn("errors: {sd: 2, variance: 1 + x2^2}").panel;
  const auto square = [&](std::size_t row) { return std::pow(panel.response[row], 2); };
  check_mean(panel, 8, square);
  check_mean(panel, 4, [&](std::size_t row) {
    return square(row) / (1 + std::pow(panel.column(1)[row], 2));
  });
}

TEST_CASE("counts have the model's mean, with its offset, and the stated dispersion") {
  for (const double dispersion : {1, 3}) {
    const Panel panel =
        drawn(
            "family: poisson, intercept: 1, coefficients: [0.5], offset: {law: uniform}, "
            "errors.correlation: {ar1: 0.6}, dispersion: " +
            std::to_string(dispersion))
            .panel;
    const auto pearson = [&](std::size_t row) {
      const double mean = std::exp(1 + panel.column(1)[row] / 2 + panel.offset[row]);
      return (panel.response[row] - mean) / std::sqrt(mean);
    };
    check_mean(panel, 0, pearson);
    check_mean(panel, dispersion, [&](std::size_t row) { return pearson(row) * pearson(row); });
  }
}

TEST_CASE("large counts have the correlation of their latent normals") {
  const Panel panel =
      drawn("family: poisson, intercept: log(400), errors.correlation: {ar1: 0.6}").panel;
  check_mean(panel, 0.6, [&](std::size_t row) {
    return (panel.response[row] - 400) * (panel.response[row + 1] - 400) / 400;
  });
}

TEST_CASE("binary responses have the logistic mean and Sheppard's correlation") {
  const Panel sloped = drawn("family: binomial, intercept: -1, coefficients: [2]").panel;
  const auto residual = [&](std::size_t row) {
    return sloped.response[row] - 1 / (1 + std::exp(1 - 2 * sloped.column(1)[row]));
  };
  check_mean(sloped, 0, residual);
  check_mean(sloped, 0, [&](std::size_t row) { return residual(row) * sloped.column(1)[row]; });
  const Panel even = drawn("family: binomial, errors.correlation: {exchangeable: 0.7}").panel;
  check_product(even, even.response, std::span(even.response).subspan(1),
                0.25 + std::asin(0.7) / (2 * std::numbers::pi));
}

TEST_CASE("contamination adds, replaces or multiplies in exactly its share of the rows") {
  const std::string base =
      "subjects: 100, errors: {mean: 3, sd: 0}, contamination: {target: y, fraction: 20%, ";
  for (const auto& [action, value] :
       {std::pair{"add: 5", 8.0}, {"replace: 5", 5.0}, {"multiply: 5", 15.0}}) {
    const Panel panel = drawn(base + action + "}").panel;
    CHECK(count_of(panel.response, value) == 60);
    CHECK(count_of(panel.response, 3) == 240);
  }
}

TEST_CASE("every row is as likely to be struck, and a share below one row is met on average") {
  const Cell cell =
      study_with("subjects: 2, contamination: {target: y, fraction: 0.1, replace: 9}").cells[0];
  Sample sample;
  std::array<double, 6> struck{};
  for (std::size_t k = 1; k <= 20000; ++k) {
    generate(cell, 1, k, sample);
    for (std::size_t row = 0; row < 6; ++row) struck[row] += sample.panel.response[row] == 9;
  }
  for (const double count : struck) CHECK(std::abs(count - 2000) < 4.5 * std::sqrt(1800));
}

TEST_CASE("whole subjects are struck together, and same_rows strikes the same ones") {
  const Panel panel =
      drawn(
          "subjects: 50, contamination: [{target: x2-x3, fraction: 0.2, unit: subjects, "
          "replace: 7, stage: before_response}, {target: y, same_rows: true, replace: 9}]")
          .panel;
  CHECK(count_of(panel.column(0), 7) == 0);
  CHECK(count_of(panel.column(2), 7) == 30);
  for (std::size_t row = 0; row < panel.rows(); ++row) {
    CHECK((panel.response[row] == 9) == (panel.column(1)[row / 3 * 3] == 7));
  }
}

TEST_CASE(
    "a covariate changed before the response follows the model, and one changed after does not") {
  for (const std::string stage : {"before_response", "after_response"}) {
    const Sample sample = drawn(
        "subjects: 100, errors.sd: 0, coefficients: [1], contamination: "
        "{target: x1, fraction: 0.1, replace: 50, stage: " +
        stage + "}");
    CHECK(count_of(sample.panel.response, 50) == (stage == "before_response" ? 30 : 0));
    CHECK(count_of(sample.true_mean, 50) == 30);
  }
}

TEST_CASE("contaminated counts stay counts, and flips turn binary responses over") {
  const Panel counts = drawn(
                           "subjects: 100, family: poisson, contamination: "
                           "{target: y, fraction: 0.5, add: {law: normal, sd: 5}}")
                           .panel;
  for (const double y : counts.response) CHECK(y == std::abs(std::round(y)));
  const Panel flipped = drawn(
                            "subjects: 100, family: binomial, intercept: 100, contamination: "
                            "{target: y, fraction: 0.1, flip: true}")
                            .panel;
  CHECK(count_of(flipped.response, 0) == 30);
}

TEST_CASE("visits are missed and subjects leave at their rates, and the rows stay aligned") {
  const std::string design =
      "visits: 4, missed_visits: 0.2, dropout: 0.1, errors.sd: 0, coefficients: [0, 0, 1], offset: "
      "2";
  const Sample sample = drawn(design);
  const Panel& panel = sample.panel;
  CHECK(count_of(panel.time, 1) == 40000);
  for (const double visit : {2, 3, 4}) {
    const double share = static_cast<double>(count_of(panel.time, visit)) / 40000;
    CHECK(std::abs(share - 0.8 * std::pow(0.9, visit - 1)) < 4.5 * 0.5 / 200);
  }
  CHECK(study_with(design).cells[0].mean_rows == doctest::Approx(40000 * (1 + 0.8 * 2.439)));
  CHECK(panel.response == sample.true_mean);
  CHECK(panel.response.back() == panel.column(2).back() + panel.offset.back());
  CHECK(panel.design.size() == 3 * panel.rows());
}

TEST_CASE("a missed visit keeps the true lag") {
  const Panel panel = drawn("missed_visits: 0.5, errors.correlation: {ar1: 0.8}").panel;
  check_mean(panel, 0.25 * 0.64, [&](std::size_t row) {
    const bool gap = row + 1 < panel.rows() && panel.time[row + 1] == 3;
    return gap ? panel.response[row] * panel.response[row + 1] : 0;
  });
}

TEST_CASE("dropout follows the last observed response") {
  const Panel panel = drawn("dropout: {rate: 0.2, slope: 1.5}").panel;
  const auto residual = [&](std::size_t row) {
    const bool left = row + 1 == panel.rows() || panel.time[row + 1] == 1;
    return (left ? 1 : 0) - 1 / (1 + 4 * std::exp(-1.5 * panel.response[row]));
  };
  check_mean(panel, 0, residual);
  check_mean(panel, 0, [&](std::size_t row) { return residual(row) * panel.response[row]; });
}

}  // namespace
}  // namespace geesim
