// Covariates and dropout that are given by expressions.
#include "tests/scenarios/drawing.hpp"

namespace geesim {
namespace {

TEST_CASE("a law's parameters follow the time and other covariates, in any order of writing") {
  const Sample sample = drawn(
      "covariates: {count: 0, columns: {"
      "b: {law: binary, probability: 'ifelse(a > time, 0.9, 0.2)'},"
      "a: {mean: time, sd: 1 + 2 * (arm == \"q\")}, arm: {levels: [p, q], balanced: true},"
      "u: {law: uniform, min: previous(u), max: previous(u) + 2},"
      "g: {law: gamma, mean: 2 * time, sd: 1}, t: {law: laplace, mean: b}}},"
      "terms: a + b + arm + u + g + t");
  const Panel& panel = sample.panel;
  const auto x = [&](std::size_t term, std::size_t row) { return panel.column(term)[row]; };
  check_mean(panel, 3, [&](std::size_t first) { return x(1, first + 2); });
  check_mean(panel, 1, [&](std::size_t first) {
    return std::pow((x(1, first) - 1) / (1 + 2 * x(3, first)), 2);
  });
  check_mean(panel, 0.45, [&](std::size_t first) { return x(2, first) * (x(1, first) > 1); });
  check_mean(panel, 3, [&](std::size_t first) { return x(4, first + 2); });
  check_mean(panel, 1, [&](std::size_t first) { return std::pow(x(5, first + 1) - 4, 2); });
  check_mean(panel, 2, [&](std::size_t first) { return std::pow(x(6, first) - x(2, first), 2); });
}

TEST_CASE("a covariate that is the previous response makes an autoregression") {
  const Sample sample = drawn(
      "visits: {uniform: [3, 4]}, covariates: {count: 1, columns: {lagged: {mean: previous(y), sd: "
      "0}}}, terms: x1 + lagged, coefficients: [1, 0.5], offset: {sd: 1}");
  const Panel& panel = sample.panel;
  const std::vector<double>& y = panel.response;
  std::size_t wrong = 0;
  for (std::size_t row = 0; row < panel.rows(); ++row) {
    wrong += panel.column(2)[row] != (panel.time[row] == 1 ? 0 : y[row - 1]) ? 1 : 0;
  }
  CHECK(wrong == 0);
  check_mean(panel, 3 * (1 + 0.25 + 0.0625),
             [&](std::size_t first) { return y[first + 2] * y[first + 2]; });
  check_mean(panel, 1, [&](std::size_t first) {
    return std::pow(y[first + 2] - sample.true_mean[first + 2], 2);
  });
}

TEST_CASE("under feedback a subject keeps its random effect, and a member its own past") {
  const Sample sample = drawn(
      "visits: {periods: 2, members: 2, cohort: true}, covariates: {count: 0, columns: {x: {mean: "
      "previous(y), sd: 0}}}, terms: x, random_effects: {intercept: 1}");
  const Panel& panel = sample.panel;
  CHECK(panel.column(1)[3] == panel.response[1]);
  check_mean(panel, 1,
             [&](std::size_t first) { return panel.response[first] * panel.response[first + 3]; });
}

TEST_CASE("a formula gives the logit of dropping out") {
  const Study study = study_with(
      "visits: 2, covariates.columns: {arm: {levels: [placebo, drug], balanced: true}}, terms: arm,"
      "dropout: {logit: '-2 + 0.7 * previous(y) + 0.4 * (arm == \"drug\") + time / 2'}");
  Sample sample;
  generate(study.cells[0], 1, 1, sample);
  const Panel& panel = sample.panel;
  const auto surprise = [&](std::size_t first) {
    const double logit = -1 + 0.7 * panel.response[first] + 0.4 * panel.column(1)[first];
    const bool stays = first + 1 < panel.rows() && panel.time[first + 1] == 2;
    return (stays ? 0 : 1) - 1 / (1 + std::exp(-logit));
  };
  check_mean(panel, 0, surprise);
  check_mean(panel, 0, [&](std::size_t first) { return surprise(first) * panel.response[first]; });
  check_mean(panel, 0, [&](std::size_t first) { return surprise(first) * panel.column(1)[first]; });
  CHECK(study.cells[0].mean_rows == doctest::Approx(panel.rows()).epsilon(0.03));
}

}  // namespace
}  // namespace geesim
