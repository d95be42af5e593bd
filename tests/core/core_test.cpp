#include "geesim/core.hpp"

#include <doctest/doctest.h>

#include <Eigen/Dense>
#include <algorithm>
#include <cmath>
#include <random>
#include <thread>

namespace geesim::core {
namespace {

using doctest::Approx;
using Numbers = std::vector<double>;

enum Position { id, week, arm, noise, y };

/// 40 subjects with 4 visits, in the order of the panel. y = 1 + 2 drug + week + error.
Frame trial() {
  Frame frame{{{"id"}, {"week"}, {"arm", {}, {"placebo", "drug"}}, {"noise"}, {"y"}}};
  std::mt19937 bits(7);
  std::normal_distribution<double> normal;
  for (int subject = 0; subject < 40; ++subject) {
    const double level = normal(bits);
    for (int visit = 0; visit < 4; ++visit) {
      const Numbers row{1.0 * subject, 1.0 * visit, 1.0 * (subject % 2), normal(bits),
                        1 + 2 * (subject % 2) + visit + level + normal(bits)};
      for (std::size_t j = 0; j < row.size(); ++j) frame.columns[j].values.push_back(row[j]);
    }
  }
  return frame;
}

Settings with(const Settings& more, const std::string& formula = "y ~ arm + week + noise") {
  Settings settings{{"subject", "id"}, {"time", "week"}};
  if (!formula.empty()) settings.emplace_back("formula", formula);
  settings.insert(settings.end(), more.begin(), more.end());
  return settings;
}

Design design_of(const Frame& frame) {
  Design design{{{"intercept", true}, {"arm=drug"}, {"week"}, {"noise"}}, Numbers(160, 1)};
  for (const Position j : {arm, week, noise}) {
    design.values.insert(design.values.end(), frame.columns[j].values.begin(),
                         frame.columns[j].values.end());
  }
  return design;
}

Panel panel_of(const Frame& frame) {
  const Design design = design_of(frame);
  Panel panel{.terms = design.terms,
              .time = frame.columns[week].values,
              .response = frame.columns[y].values,
              .design = design.values};
  for (std::size_t end = 4; end <= 160; end += 4) panel.first_row.push_back(end);
  return panel;
}

template <typename Call>
std::string refusal(Call call) {
  try {
    call();
  } catch (const InputError& error) {
    return error.what();
  }
  return "nothing was refused";
}

TEST_CASE("plain GEE under independence is least squares, with the sandwich of its subjects") {
  const Frame frame = trial();
  const Result result =
      fit(frame,
          with({{"method", "gee"}, {"correlation", "independence"}, {"covariance", "sandwich"}}));
  const Design design = design_of(frame);
  const Eigen::MatrixXd x = Eigen::MatrixXd::Map(design.values.data(), 160, 4);
  const Eigen::VectorXd response = Eigen::VectorXd::Map(frame.columns[y].values.data(), 160);
  const Eigen::MatrixXd bread = (x.transpose() * x).inverse();
  const Eigen::VectorXd beta = bread * (x.transpose() * response);
  const Eigen::VectorXd residual = response - x * beta;
  Eigen::MatrixXd shares(4, 40);
  for (Eigen::Index i = 0; i < 40; ++i) {
    shares.col(i) = bread * (x.middleRows(4 * i, 4).transpose() * residual.segment(4 * i, 4));
  }
  const Eigen::MatrixXd covariance = shares * shares.transpose();

  REQUIRE(result.converged());
  for (int j = 0; j < 4; ++j) CHECK(result.table[j].estimate == Approx(beta[j]));
  for (int k = 0; k < 16; ++k) CHECK(result.covariance()[k] == Approx(covariance.data()[k]));
  CHECK(result.rows.pearson[5] == Approx(residual[5]));
  const Estimate predicted = result.model.predict(design.values)[5];
  CHECK(predicted.estimate == Approx(result.rows.fitted[5]));
  CHECK(predicted.se * predicted.se == Approx(x.row(5).dot(covariance * x.row(5).transpose())));
}

TEST_CASE("a formula, a design and a panel give one fit") {
  const Frame frame = trial();
  const Result by_formula = fit(frame, with({{"keep", "arm"}}));
  REQUIRE(by_formula.converged());
  for (const Result& other :
       {fit(frame, design_of(frame), with({{"response", "y"}, {"keep", "arm=drug"}}, "")),
        fit(panel_of(frame), {{"keep", "arm=drug"}})}) {
    CHECK(other.coefficients == by_formula.coefficients);
    CHECK(other.rows.weight == by_formula.rows.weight);
  }
}

TEST_CASE("rows may be in any order, and keep their places") {
  Frame frame = trial();
  frame.columns[y].values[9] = 100;
  frame.columns[noise].values[20] = not_available;
  const Result forwards = fit(frame, with({}));
  for (Variate& column : frame.columns) std::reverse(column.values.begin(), column.values.end());
  const Result backwards = fit(frame, with({}));
  CHECK(backwards.coefficients == forwards.coefficients);
  CHECK(backwards.observations == 159);
  CHECK(backwards.rows.weight[159 - 9] == 0);
  CHECK(std::isnan(backwards.rows.fitted[159 - 20]));
  CHECK(backwards.rows.fitted[0] == forwards.rows.fitted[159]);
}

TEST_CASE("a factor keeps the order of its levels, and text is sorted") {
  Frame frame = trial();
  frame.columns[arm].levels = {"NA", "EU"};  // Not a mark of a missing value.
  CHECK(fit(frame, with({})).terms[1].name == "arm=EU");
  frame.texts = {"arm"};
  CHECK(fit(frame, with({})).terms[1].name == "arm=NA");
}

TEST_CASE("what rests on dropped terms alone has no standard error") {
  const Result result = fit(trial(), with({}));
  REQUIRE(result.selected == std::vector{true, true, true, false});
  CHECK(result.table[3].estimate == 0);
  CHECK(std::isnan(result.covariance()[15]));
  CHECK(!result.caution.empty());
  const Numbers weights{0, 0, 0, 1, 0, 0, 1, 1};  // noise, and arm + noise.
  const std::vector<Estimate> contrasts = result.model.contrasts(weights);
  CHECK(std::isnan(contrasts[0].se));
  CHECK(contrasts[1].se == Approx(result.table[1].se));
  CHECK(result.model.test(weights).df == 1);
  CHECK(result.model.test(weights).p_value == Approx(result.table[1].p_value).scale(0));
}

TEST_CASE("new rows keep the fitted bases and levels") {
  Frame frame = trial();
  for (double& value : frame.columns[y].values) value = std::floor(std::exp(value / 3));
  const Result result = fit(frame, with({{"method", "gee"}, {"family", "poisson"}},
                                        "y ~ arm + poly(week, 2) + offset(noise / 10)"));
  const double sixth = frame.columns[noise].values[6];
  Frame rows{{{"noise", {sixth, 0}}, {"week", {2, not_available}}, {"arm", {0, 0}, {"drug"}}}};
  const NewRows made = result.new_rows(rows);
  const std::vector<Estimate> means = result.model.predict(made.design, made.offset);
  const Estimate predictor = result.model.predict(made.design, made.offset, Model::Scale::link)[0];
  CHECK(means[0].estimate == Approx(result.rows.fitted[6]));
  CHECK(means[0].se == Approx(predictor.se * means[0].estimate));
  CHECK(means[0].lower == Approx(std::exp(predictor.lower)));
  CHECK(std::isnan(means[1].estimate));
  CHECK(refusal([&] { return result.model.predict(made.design); }).ends_with("there are 0"));
  rows.columns[2].levels = {"other"};
  CHECK(refusal([&] {
          return result.new_rows(rows);
        }).starts_with("new data:1: column 'arm': 'other'"));
}

TEST_CASE("a saved model answers as before, and a damaged one is refused") {
  const Result result = fit(trial(), with({{"method", "gee"}}));
  const std::string bytes = result.model.save();
  const Numbers weights{1, 1, 3, 0};
  const Estimate before = result.model.contrasts(weights)[0];
  const Estimate after = Model::load(bytes).contrasts(weights)[0];
  CHECK(after.df == before.df);
  CHECK(after.lower == before.lower);
  for (std::size_t length = 0; length < bytes.size(); length += 97) {
    CHECK_THROWS_AS(Model::load(bytes.substr(0, length)), InputError);
  }
}

TEST_CASE("a callback stops a fit, whichever time it says so") {
  const Frame frame = trial();
  int asked = 0;
  fit(frame, with({}), {.is_interrupted = [&] { return ++asked < 0; }});
  REQUIRE(asked > 2);
  for (int left : {1, 2, asked}) {
    CHECK_THROWS_AS(fit(frame, with({}), {.is_interrupted = [&] { return --left <= 0; }}),
                    Interrupted);
  }
  CHECK(fit(frame, with({})).converged());
}

TEST_CASE("threads that fit at once get what each gets alone") {
  const Frame frame = trial();
  const std::vector<std::string> methods{"rtgee", "rsgee", "ersgee", "sgee", "pgee", "gee"};
  const auto fit_by = [&](std::size_t k) {
    return fit(frame, with({{"method", methods[k]}})).model.save();
  };
  std::vector<std::string> at_once(methods.size());
  std::vector<std::thread> threads;
  for (std::size_t k = 0; k < methods.size(); ++k) {
    threads.emplace_back([&, k] {
      for (int again = 0; again < 20; ++again) at_once[k] = fit_by(k);
    });
  }
  for (std::thread& thread : threads) thread.join();
  for (std::size_t k = 0; k < methods.size(); ++k) CHECK((at_once[k] == fit_by(k)));
}

TEST_CASE("bad input is refused with its place and its cause") {
  Frame frame = trial();
  const auto refused = [&](const Settings& settings) {
    return refusal([&] { return fit(frame, settings); });
  };
  CHECK(refused(with({{"corelation", "ar1"}})).ends_with("did you mean 'correlation'?"));
  CHECK(refused(with({{"lambda", "-1"}})).starts_with("lambda: '-1'"));
  CHECK(refused(with({{"method", "gee"}, {"method", "sgee"}})).starts_with("method takes one"));
  CHECK(refused({{"formula", "y ~ arm"}}) == "`subject` is required");
  CHECK(refused(with({}, "y ~ week + I(2 * week)")).find("aliased") != std::string::npos);
  frame.columns[noise].values[2] = HUGE_VAL;
  CHECK(refused(with({})).starts_with("data:3: column 'noise'"));
  frame.columns[arm].values[1] = 2;
  CHECK(refused(with({})) == "column 'arm', row 2: 2 is not the position of a level");
  frame = {};
  CHECK(refused(with({})) == "the data have no rows");

  Panel panel = panel_of(trial());
  panel.time[1] = 0;
  CHECK(refusal([&] { return fit(panel); }).starts_with("the time, row 2"));
  panel.design.pop_back();
  CHECK(refusal([&] { return fit(panel); }).starts_with("the design has 639 values"));
}

}  // namespace
}  // namespace geesim::core
