#include "metrics/metrics.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <map>
#include <numbers>
#include <random>

#include "metrics/ranking.hpp"
#include "metrics/reference.hpp"
#include "numerics/quantiles.hpp"

namespace geesim {
namespace {

using doctest::Approx;

struct Trial {
  CellOutline cell{.terms = {"x1", "x2", "x3"}, .coefficients = {1, -0.5, 0}};
  std::vector<EstimatorOutline> estimators{{.method = "rtgee"}, {.method = "sgee"}};
  std::vector<std::vector<Record>> records{2};

  void add(std::size_t estimator, std::vector<Coefficient> coefficients, double mspe = 1,
           FitStatus status = FitStatus::converged) {
    const std::size_t replicate = records[estimator].size() + 1;
    records[estimator].push_back(
        {replicate, {.status = status, .coefficients = std::move(coefficients)}, mspe});
  }
  void fail(std::size_t estimator) { add(estimator, {{0, 99, 1}}, 99, FitStatus::not_converged); }

  [[nodiscard]] RecordSource source() const {
    return [this](std::size_t estimator, const RecordVisitor& visit) {
      for (const Record& record : records[estimator]) visit(record);
    };
  }

  /// The first estimator's summaries, by "metric" or "metric term".
  [[nodiscard]] std::map<std::string, Summary> summaries() const {
    std::map<std::string, Summary> found;
    for (const Summary& summary : summarise(cell, estimators, source())) {
      if (summary.estimator != 0) continue;
      found[summary.metric + (summary.term.empty() ? "" : " " + summary.term)] = summary;
    }
    return found;
  }
};

/// Two estimators that share most of their noise. x1 is normal; x2 is dropped in a tenth of the
/// fits; the prediction error is skewed; the first estimator sometimes fails.
Trial simulated(std::mt19937_64& engine, int replicates) {
  std::normal_distribution<double> normal;
  Trial trial;
  for (int r = 0; r < replicates; ++r) {
    const double shared[] = {normal(engine), normal(engine), normal(engine), normal(engine)};
    for (const std::size_t e : {0, 1}) {
      const auto se = [&] { return 0.08 * std::exp(0.2 * normal(engine)); };
      const auto noise = [&](int k) { return 0.9 * shared[k] + 0.44 * normal(engine); };
      const double spread = e == 0 ? 0.1 : 0.16;
      std::vector<Coefficient> fitted{{0, 1 + (e == 0 ? 0.03 : 0.1) + spread * noise(0), se(), 12}};
      if (noise(1) > (e == 0 ? -1.3 : -1)) fitted.push_back({1, -0.5 + spread * noise(2), se()});
      if (noise(3) > (e == 0 ? 1 : 0.5)) fitted.push_back({2, 0.1, 0.1});
      if (e == 0 && normal(engine) > 1.9) {
        trial.fail(e);
      } else {
        trial.add(e, fitted, spread * std::exp(0.7 * noise(0)));
      }
      if (shared[3] > 0.5) trial.records[e].back().fit.safeguards = {"retry"};
    }
  }
  return trial;
}

/// Compares the errors that trials report with the spread of their values.
struct Calibration {
  Moments values;
  Moments squared_errors;

  void add(double value, double mcse) {
    values.add(value);
    squared_errors.add(mcse * mcse);
  }
  [[nodiscard]] double ratio() const {
    return std::sqrt(squared_errors.mean().value) / values.sd().value;
  }
};

TEST_CASE("metrics equal their definitions on four fits and a failure") {
  Trial trial;
  trial.add(0, {{0, 1.1, 0.1}, {1, -0.5, 0.1}}, 1);
  trial.add(0, {{0, 0.9, 0.01}}, 2);
  trial.add(0, {{0, 1.3, 0.2}, {1, -0.4, 0.1}, {2, 0.2, 0.1}}, 9);
  trial.add(0, {{0, 1.1, 0.1}, {1, -0.5, 0.1}, {2, 0, 0.1, HUGE_VAL, false}}, 4);
  trial.fail(0);
  for (int r = 0; r < 5; ++r) trial.add(1, {{0, r < 4 ? 1.5 : 50, 1}, {1, -0.5, 1}});
  auto found = trial.summaries();
  CHECK(found["c"].value == 0.75);
  CHECK(found["ic"].value == 0.25);
  CHECK(found["amse"].value == Approx((0.01 + 0.26 + 0.14 + 0.01) / 4));
  CHECK(found["amspe"].value == 4);
  CHECK(found["mmspe"].value == 3);
  CHECK(found["relative_efficiency"].value == Approx(0.25 / 0.105));
  CHECK(found["bias x1"].value == Approx(0.1));
  CHECK(found["sd x1"].value == Approx(std::sqrt(0.08 / 3)));
  CHECK(found["ci x2"].value == 0.75);
  CHECK(found["coverage x1"].value == 0.75);
  CHECK(found["coverage x2"].value == 0.75);
  CHECK(found["amse"].replicates == 4);
  CHECK(found["cf"].value == 0.4);
  CHECK(found["cf"].replicates == 5);
  CHECK(found["failed"].value == 0.2);
  CHECK(found.count("bias x3") == 0);
  CHECK(selection_frequencies(trial.cell, trial.source(), 0)[2].value == 0.25);
}

TEST_CASE("an estimator that always failed has no estimates, and never the true support") {
  Trial trial;
  for (int r = 0; r < 9; ++r) trial.fail(0);
  for (const auto& entry : trial.summaries()) {
    const Summary& summary = entry.second;
    if (summary.metric == "cf" || summary.metric == "failed") {
      CHECK(summary.value == (summary.metric == "cf" ? 0 : 1));
      CHECK(summary.mcse == Approx(0.1));
    } else if (summary.metric != "safeguarded") {
      CHECK(std::isnan(summary.value));
      CHECK(summary.replicates == 0);
    }
  }
}

TEST_CASE("a missing standard error costs the coverage and nothing else") {
  Trial trial;
  trial.add(0, {{0, 1.2}, {1, -0.5}});
  trial.add(0, {{0, 1.4}});
  auto found = trial.summaries();
  CHECK(found["bias x1"].value == Approx(0.3));
  CHECK(std::isnan(found["coverage x1"].value));
  CHECK(std::isnan(found["coverage x2"].value));
}

TEST_CASE("an intercept whose true value is zero is no false selection") {
  Trial trial;
  trial.cell = {.terms = {"intercept", "x1", "x2"}, .coefficients = {0, 1, 0}};
  trial.add(0, {{0, 0.5, 1}, {1, 1, 1}});
  auto found = trial.summaries();
  CHECK(found["cf"].value == 1);
  CHECK(found["c"].value == 1);
  CHECK(found["amse"].value == 0.25);
}

TEST_CASE("relative efficiency takes the SGEE of the same correlation and tuning") {
  Trial trial;
  trial.estimators = {{.method = "rtgee", .correlation = "ar1", .tuning = "auto"},
                      {.method = "sgee", .correlation = "ar1", .tuning = "paper"},
                      {.method = "sgee", .correlation = "independence", .tuning = "auto"},
                      {.method = "sgee", .correlation = "ar1", .tuning = "auto"}};
  trial.records.resize(4);
  for (std::size_t e = 0; e < 4; ++e) trial.add(e, {{0, 2.0 + e, 1}, {1, -0.5, 1}});
  CHECK(trial.summaries()["relative_efficiency"].value == 16);
  trial.estimators.pop_back();
  CHECK(trial.summaries().count("relative_efficiency") == 0);
}

TEST_CASE("a named reference is matched by correlation, and serves the others too") {
  const CellOutline cell{.references = {"GEE ind", "GEE ar1"}};
  const std::vector<EstimatorOutline> estimators{
      {.label = "SGEE", .method = "sgee", .correlation = "ar1"},
      {.label = "GEE ind", .method = "gee", .correlation = "independence"},
      {.label = "GEE ar1", .method = "gee", .correlation = "ar1"},
      {.label = "mine", .method = "mine"}};
  const std::size_t expected[] = {2, 1, 2, 1};
  for (std::size_t e = 0; e < 4; ++e) CHECK(reference_of(cell, estimators, e) == expected[e]);
}

TEST_CASE("the quick t quantile is the exact one") {
  for (int step = -30; step < 250; ++step) {
    const double df = std::pow(1.09, step);
    CHECK(nominal_t(df) == Approx(t_cut(df, 0.05)).epsilon(1e-12));
  }
  CHECK(nominal_t(1) == Approx(std::tan(0.475 * std::numbers::pi)).epsilon(1e-12));
  CHECK(nominal_t(2) == Approx(0.95 * std::sqrt(2 / (1 - 0.95 * 0.95))).epsilon(1e-12));
  CHECK(nominal_t(HUGE_VAL) == nominal_z);
  CHECK(nominal_t(0.01) > 1e100);
  CHECK(nominal_t(1e-300) == HUGE_VAL);
  CHECK(std::isnan(nominal_t(0)));
}

TEST_CASE("intervals and tests take each fit's own degrees of freedom") {
  Trial trial;
  trial.cell.reported = {"x3"};
  for (const double df : {3.0, 4.5, 30.0, HUGE_VAL}) trial.add(0, {{2, 0.25, 0.1, df}});
  auto found = trial.summaries();
  CHECK(found["coverage x3"].value == 0.5);
  CHECK(found["rejection x3"].value == 0.5);
  CHECK(found["interval_length x3"].value ==
        Approx(0.2 * (3.182446 + t_cut(4.5, 0.05) + 2.042272 + 1.959964) / 4));
}

TEST_CASE("a dropped term is the point 0, and has no standard error to judge") {
  Trial trial;
  trial.cell.reported = {"x3"};
  trial.add(0, {});
  trial.add(0, {{0, 0.9, 0.1}});
  trial.add(0, {{0, 1.1, 0.1}, {1, -0.5, 0.1}});
  trial.add(0, {{0, 1.0, 0.1}, {1, -0.5, 0.1}, {2, 0.3, 0.1}});
  auto found = trial.summaries();
  for (const char* name : {"coverage x1", "rejection x1", "selected x1", "coverage x3"}) {
    CHECK(found[name].value == 0.75);
  }
  CHECK(found["rejection x3"].value == 0.25);
  CHECK(found["mse x1"].value == Approx(1.02 / 4));
  CHECK(found["se_error x1"].value == Approx(0));
  CHECK(found["be_coverage x1"].value == 1);
  CHECK(found["model_se x1"].replicates == 3);
  CHECK(std::isnan(found["relative_bias x3"].value));
  CHECK(found["tpr"].value == 0.625);
  CHECK(found["fdr"].value == Approx(1.0 / 12));
  CHECK(found["model_size"].value == 1.5);
  CHECK(found["underfit"].value == 0.5);
  CHECK(found["overfit"].value == 0.25);
}

TEST_CASE("two fits leave the error of the standard errors most uncertain") {
  Trial trial;
  for (const double estimate : {0.9, 1.1}) trial.add(0, {{0, estimate, 0.1}});
  auto found = trial.summaries();
  CHECK(found["se_error x1"].mcse >= (found["se_error x1"].value + 1) / 2);
}

// R's pbinom(82:83, 100, 0.9) is 0.010 and 0.021, and 84 gives 0.040. From 11 hits at a rate of
// 0.05 the upper tail is 0.011, and from 10 it is 0.028.
TEST_CASE("a share clearly differs from a rate where the binomial tail is small") {
  CHECK(clearly_differs(0.83, 100, 0.9));
  CHECK_FALSE(clearly_differs(0.84, 100, 0.9));
  CHECK(clearly_differs(0.11, 100, 0.05));
  CHECK_FALSE(clearly_differs(0.10, 100, 0.05));
  CHECK(clearly_differs(0, 1000000, 0.9));
  CHECK_FALSE(clearly_differs(0.9, 1000000, 0.9));
  CHECK_FALSE(clearly_differs(0, 1, 0.9));
}

TEST_CASE("a spread far below the mean survives rounding") {
  Moments moments;
  for (const double x : {1e9 + 1, 1e9 + 2, 1e9 + 3}) moments.add(x);
  CHECK(moments.sd().value == 1);
}

// 600 trials know a spread to 3%, so 15% leaves room for the first-order approximations only.
TEST_CASE("every standard error, alone or of a paired difference, matches the spread of trials") {
  std::mt19937_64 engine(1);
  std::map<std::string, Calibration> calibrations;
  for (int t = 0; t < 600; ++t) {
    const Trial trial = simulated(engine, 200);
    for (const auto& [name, summary] : trial.summaries()) {
      calibrations[name].add(summary.value, summary.mcse);
    }
    for (const Ranking& ranking : rank_estimators(trial.cell, trial.estimators, trial.source())) {
      // CI lies at its target, where the distance from it has no slope.
      if (ranking.metric->name == "ci") continue;
      if (ranking.metric->best == Metric::Best::none) continue;
      const Standing& other = ranking.standings[1 - *ranking.best];
      calibrations["difference in " + ranking.metric->name].add(
          *ranking.best == 0 ? other.behind : -other.behind, other.mcse);
    }
  }
  CHECK(calibrations.size() == 41 + 23);
  for (const auto& entry : calibrations) {
    INFO(entry.first);
    if (entry.first == "selected x1" || entry.first == "rejection x1") continue;  // Always 1.
    CHECK(std::abs(entry.second.ratio() - 1) < 0.15);
  }
}

TEST_CASE("pairing tells apart estimators whose own errors overlap") {
  std::mt19937_64 engine(2);
  std::exponential_distribution<double> exponential;
  Trial trial;
  for (int r = 0; r < 100; ++r) {
    const double mspe = exponential(engine);
    trial.add(0, {}, mspe + 0.02 * exponential(engine));
    trial.add(1, {}, mspe);
  }
  for (const Ranking& ranking : rank_estimators(trial.cell, trial.estimators, trial.source())) {
    if (ranking.metric->name == "cf") CHECK(ranking.standings[1].ties_with_best());
    if (ranking.metric->name != "amspe") continue;
    CHECK(ranking.best == 1);
    CHECK(ranking.standings[0].behind < trial.summaries()["amspe"].mcse);
    CHECK_FALSE(ranking.standings[0].ties_with_best());
  }
}

}  // namespace
}  // namespace geesim
