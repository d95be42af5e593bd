#include <doctest/doctest.h>

#include <cmath>
#include <map>
#include <random>

#include "geesim/error.hpp"
#include "metrics/own_metrics.hpp"
#include "metrics/paired.hpp"
#include "metrics/ranking.hpp"

namespace geesim {
namespace {

using doctest::Approx;

/// Two estimators, "a" and "b", of a true x1 and a null x2.
struct Inquiry {
  CellOutline cell{
      .levels = {"40", "ar1"}, .terms = {"x1", "x2"}, .coefficients = {1, 0}, .reported = {"x2"}};
  std::vector<EstimatorOutline> estimators{{.label = "a"}, {.label = "b"}};
  std::vector<std::vector<Record>> records{2};

  Record& add(std::size_t estimator, std::vector<Coefficient> coefficients) {
    return records[estimator].emplace_back(
        Record{records[estimator].size() + 1,
               {.status = FitStatus::converged, .coefficients = std::move(coefficients)}});
  }
  void ask(const std::string& name, Statistic statistic, const std::string& expression) {
    cell.own_metrics.push_back(make_own_metric(name, statistic, expression, {"n", "structure"}));
  }
  [[nodiscard]] RecordSource source() const {
    return [this](std::size_t estimator, const RecordVisitor& visit) {
      for (const Record& record : records[estimator]) visit(record);
    };
  }

  /// The first estimator's, by "metric" or "metric term".
  static std::map<std::string, Summary> by_name(const std::vector<Summary>& summaries) {
    std::map<std::string, Summary> found;
    for (const Summary& s : summaries) {
      if (s.estimator == 0) found[s.metric + (s.term.empty() ? "" : " " + s.term)] = s;
    }
    return found;
  }
  [[nodiscard]] auto values() const { return by_name(summarise(cell, estimators, source())); }
  [[nodiscard]] auto differences() const {
    const std::string against[] = {"b"};
    return by_name(paired_differences(cell, estimators, source(), against, metrics_of(cell)));
  }
};

TEST_CASE("selection is what the fit says, whatever the estimate") {
  Inquiry inquiry;
  inquiry.add(0, {{0, 0, 0.6}, {1, 0, 0.1}});                     // Two ties at 0.
  inquiry.add(0, {{0, 1, 0.1}, {1, 0.5, 0.1, HUGE_VAL, false}});  // A control.
  inquiry.add(0, {{0, 0, 0.6, HUGE_VAL, false}});                 // Not selected, with an interval.
  inquiry.add(0, {});
  auto found = inquiry.values();
  CHECK(found["selected x1"].value == 0.5);
  CHECK(found["coverage x1"].value == 0.75);
  CHECK(found["selected x2"].value == 0.25);
  CHECK(found["rejection x2"].value == 0.25);
  CHECK(found["false_positives"].value == 0.25);
  CHECK(found["cf"].value == 0.25);
  CHECK(found["amse"].value == (1 + 0.25 + 1 + 1) / 4);
  CHECK(found["rmse x1"].value == Approx(std::sqrt(0.75)));
  CHECK(selection_frequencies(inquiry.cell, inquiry.source(), 0)[1].value == 0.25);
}

TEST_CASE("a term's metrics use the debiased estimates, and a fit's the selected model") {
  Inquiry inquiry;
  inquiry.add(0, {}).fit.debiased = {{0, 0.8, 0.2}, {1, 0.5, 0.2}};
  auto found = inquiry.values();
  CHECK(found["bias x1"].value == Approx(-0.2));
  CHECK(found["coverage x1"].value == 1);
  CHECK(found["rejection x2"].value == 1);
  CHECK(found["selected x1"].value == 0);
  CHECK(found["amse"].value == 1);
  CHECK(found["model_size"].value == 0);
}

TEST_CASE("safeguarded counts failed fits too, and none of which it is not known") {
  Inquiry inquiry;
  inquiry.add(0, {});
  inquiry.add(0, {}).fit = {.status = FitStatus::singular, .safeguards = {"retry"}};
  inquiry.add(0, {}).knows_safeguards = false;
  CHECK(inquiry.values()["safeguarded"].value == 0.5);
  CHECK(inquiry.values()["safeguarded"].replicates == 2);
}

TEST_CASE("a test has its own level and side, and of several terms rests on answers alone") {
  Inquiry inquiry;
  inquiry.cell.tests = {
      {.name = "up", .level = 0.1, .side = Side::greater, .weights = {{0, 2}}, .constant = -1},
      {.name = "down", .side = Side::less, .weights = {{0, 2}}, .constant = -1},
      {.name = "sum", .weights = {{0, 1}, {1, 1}}, .truth = 1, .key = 7}};
  for (const double z : {1.25, 1.3, -1.6, -1.7}) inquiry.add(0, {{0, 0.5 + 0.1 * z, 0.1}});
  auto found = inquiry.values();
  CHECK(found["rejection up"].value == 0.25);    // Above 1.282.
  CHECK(found["rejection down"].value == 0.25);  // Below −1.645.
  CHECK(found["bias sum"].replicates == 4);
  CHECK(found["coverage sum"].replicates == 0);
  CHECK(lacks_an_answer(inquiry.cell, inquiry.records[0][0]));
}

TEST_CASE("an own metric reads columns, factors and extras, and does no arithmetic on words") {
  Inquiry inquiry;
  inquiry.add(0, {{0, 1.5, 0.5}}).fit.extras = {{"chosen", "ar1"}, {"lambda", 3.0}};
  inquiry.add(0, {{0, 0.9, 0.1}}).fit.extras = {{"chosen", "other"}};
  inquiry.add(0, {});
  inquiry.add(0, {}).fit = {.status = FitStatus::singular, .extras = {{"chosen", "ar1"}}};
  inquiry.ask("t", Statistic::mean, "n * (estimate - truth) / se");
  inquiry.ask("picks", Statistic::mean, "chosen == \"ar1\"");
  inquiry.ask("right", Statistic::mean, "chosen == structure");
  inquiry.ask("nonsense", Statistic::mean, "chosen");
  inquiry.ask("own", Statistic::median, "extra_lambda");
  inquiry.ask("singular", Statistic::mean, "status == 'singular'");
  auto found = inquiry.values();
  CHECK(found["t x1"].value == Approx(0));
  CHECK(found["t x1"].mcse == Approx(40));
  CHECK(found["picks"].value == 0.5);
  CHECK(found["right"].value == 0.5);
  CHECK(found["nonsense"].replicates == 0);
  CHECK(found["own"].value == 3);
  CHECK(found["singular"].value == 0.25);
  CHECK_THROWS_AS(inquiry.ask("a", Statistic::mean, "status + 1"), InputError);
  CHECK_THROWS_AS(inquiry.ask("b", Statistic::mean, "status == 'convergd'"), InputError);
}

TEST_CASE("the errors of paired differences match their spread over repeated studies") {
  std::mt19937_64 engine(5);
  std::normal_distribution<double> normal;
  std::map<std::string, std::pair<Moments, Moments>> seen;
  for (int study = 0; study < 250; ++study) {
    Inquiry inquiry;
    inquiry.cell.reported.clear();
    inquiry.ask("spread", Statistic::sd, "abs(estimate - truth)");
    inquiry.ask("middle", Statistic::median, "estimate");
    for (int r = 0; r < 200; ++r) {
      const double shared = normal(engine);
      for (const std::size_t e : {0, 1}) {
        const double error = (e == 0 ? 0.3 : 0.4) * (0.9 * shared + 0.44 * normal(engine));
        Record& record = inquiry.add(e, {{0, 1 + error, 0.3 * std::exp(0.1 * normal(engine))}});
        if (e == 0 && normal(engine) > 1.6) record.fit.status = FitStatus::singular;
      }
    }
    for (const auto& [name, difference] : inquiry.differences()) {
      seen[name].first.add(difference.value);
      seen[name].second.add(difference.mcse * difference.mcse);
    }
  }
  for (const std::string name : {"amse", "failed", "bias x1", "sd x1", "rmse x1", "coverage x1",
                                 "rejection x1", "se_error x1", "spread x1", "middle x1"}) {
    CAPTURE(name);  // An SD of 250 values has a relative error of 0.045.
    const double ratio = std::sqrt(seen[name].second.mean().value) / seen[name].first.sd().value;
    CHECK(std::abs(ratio - 1) < 0.18);
  }
}

TEST_CASE("an estimator that does not hold its level cannot lead in power") {
  Inquiry inquiry;
  for (int r = 0; r < 20; ++r) {
    inquiry.add(0, {{0, 1, 0.1}});
    inquiry.add(1, {{0, 1, r % 2 == 0 ? 0.1 : 1}});
  }
  const std::size_t power = &find_metric("rejection") - metrics().data();
  const auto ranking = [&](const std::vector<bool>& unfit) {
    return rank_estimators(inquiry.cell, inquiry.estimators, inquiry.source(), unfit)[power];
  };
  CHECK(ranking({}).best == 0);
  CHECK(ranking({true, false}).best == 1);
  CHECK(std::isnan(ranking({true, false}).standings[0].behind));
}

}  // namespace
}  // namespace geesim
