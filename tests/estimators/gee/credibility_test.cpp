#include <doctest/doctest.h>

#include "estimators/details.hpp"
#include "estimators/methods/conclusion.hpp"
#include "estimators/recipe.hpp"
#include "tests/estimators/awkward_designs.hpp"

namespace geesim {
namespace {

using namespace testing;

TEST_CASE("over awkward designs no converged fit is wild, and few fail") {
  constexpr int designs = 2000;
  int failed = 0;
  for (int seed = 1; seed <= designs; ++seed) {
    const AwkwardDesign design(seed);
    std::string reason;
    const Verdict verdict = judge(design, reason);
    CHECK_MESSAGE(verdict != Verdict::wild, seed, ": ", reason, " | ", design.description);
    failed += verdict == Verdict::failed ? 1 : 0;
  }
  CHECK(failed < 0.005 * designs);
}

void check_not_wild(std::initializer_list<int> seeds) {
  std::size_t sound = 0;
  for (const int seed : seeds) {
    const AwkwardDesign design(seed);
    std::string reason;
    const Verdict verdict = judge(design, reason);
    CHECK_MESSAGE(verdict != Verdict::wild, seed, ": ", reason, " | ", design.description);
    sound += verdict == Verdict::sound ? 1 : 0;
  }
  CHECK(2 * sound > seeds.size());
}

TEST_CASE("designs that invite a fit of a few subjects give no wild one") {
  check_not_wild({29131, 29358, 47157, 64716, 65591, 76610, 95112, 97263, 126466, 157393});
}

TEST_CASE("discrete responses that hardly change within subjects give no wild fit") {
  check_not_wild({34688, 44473, 202653, 206739, 230746, 234064, 249124, 270345});
}

/// What the gate says of a model that a solver might have called converged.
std::string verdict_on(const Panel& panel, const Specification& specification, const Vector& beta,
                       Tuning tuning = Tuning::paper) {
  Workspace workspace;
  workspace.load(panel);
  const Problem problem{panel, workspace};
  const EstimatorOptions options{.tuning = tuning};
  const Recipe recipe = recipe_of(options);
  Fitting fitting(problem, recipe, options, Caution::none);
  least_squares_start(fitting);
  fitting.solver.equation.bind(fitting.data, specification);
  const Model model{.terms = fitting.data.all_terms(),
                    .beta = fitting.start->beta + beta,
                    .constant = 4.685,
                    .status = FitStatus::converged};
  return conclude(fitting, {model, fitting.solver.equation.evaluate(model)}).fit.message;
}

TEST_CASE("the gate passes a root, and names what is wrong with any other fit") {
  Panel panel = make_panel({.covariates = 2});
  CHECK(verdict_on(panel, {}, Vector::Zero(2)).empty());
  CHECK(
      verdict_on(panel, {}, Vector::Constant(2, 0.1)).ends_with("short of a root of its equation"));
  CHECK(verdict_on(panel, {}, Vector::Constant(2, 10)).ends_with("as those of its start"));
  CHECK(verdict_on(panel, {.score = &tukey_score, .dispersion = 1}, Vector::Constant(2, 10))
            .ends_with("two thirds of the rows or subjects"));
  CHECK(verdict_on(panel, {.score = &tukey_score, .dispersion = 1}, Vector::Constant(2, 10),
                   Tuning::automatic)
            .ends_with("has no slope"));

  // Each of two subjects has a level of its own.
  panel = make_panel({.subjects = 2, .covariates = 2});
  for (std::size_t row = 0; row < panel.rows(); ++row) {
    panel.column(0)[row] = row < panel.first_row[1] ? 1 : 0;
    panel.column(1)[row] = 1 - panel.column(0)[row];
  }
  CHECK(verdict_on(panel, {}, Vector::Zero(2)).find("a standard error is zero") !=
        std::string::npos);
}

TEST_CASE("a term that one subject alone has gets the standard error of a subject's level") {
  Panel panel = make_panel({.subjects = 400, .covariates = 1, .coefficients = {0}});
  for (std::size_t row = 0; row < panel.rows(); ++row) panel.column(0)[row] = row < 5 ? 1 : 0;
  for (const Correlation kind : {Correlation::independence, Correlation::exchangeable}) {
    const Fit fit = fit_panel(panel, {"gee", kind});
    REQUIRE(fit.status == FitStatus::converged);
    CHECK(fit.coefficients[0].se == doctest::Approx(std::sqrt(0.49 + 0.49 / 5)).epsilon(0.08));
  }
}

TEST_CASE("where all subjects agree by chance, the standard error is the effect of two events") {
  for (const Family family : {Family::poisson, Family::binomial}) {
    Panel panel =
        make_panel({.family = family, .subjects = 200, .covariates = 1, .coefficients = {}});
    for (std::size_t row = 0; row < panel.rows(); ++row) {
      panel.column(0)[row] = 1;
      panel.response[row] = row % 5 == row / 5 % 5 ? 1 : 0;  // One event for each subject.
    }
    const auto estimate = [&] {
      const Fit fit = fit_panel(panel, {"gee", Correlation::independence});
      REQUIRE(fit.status == FitStatus::converged);
      return fit.coefficients[0];
    };
    const Coefficient before = estimate();
    panel.response[1] = panel.response[5] = 1;
    CHECK(before.se / (estimate().estimate - before.estimate) == doctest::Approx(1).epsilon(0.01));
  }
}

TEST_CASE("separation is blamed when it is there, and only then") {
  Panel panel = make_panel({.family = Family::binomial, .subjects = 100, .covariates = 2});
  for (std::size_t row = 0; row < panel.rows(); ++row) {
    panel.response[row] = panel.column(0)[row] > panel.column(1)[row] ? 1 : 0;
  }
  for (const char* method : {"gee", "sgee", "rsgee", "rtgee"}) {
    CHECK(fit_panel(panel, {.method = method}).message.find("separates") != std::string::npos);
  }
  panel.response[0] = 1 - panel.response[0];
  panel.response[1] = 1 - panel.response[1];
  CHECK(fit_panel(panel, {"gee", Correlation::independence}).status == FitStatus::converged);
  CHECK(fit_panel(panel, {"rtgee"}).message.find("separates") == std::string::npos);
}

}  // namespace
}  // namespace geesim
