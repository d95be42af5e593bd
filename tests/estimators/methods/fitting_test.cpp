#include <doctest/doctest.h>

#include "estimators/data/aliases.hpp"
#include "estimators/details.hpp"
#include "numerics/sharing.hpp"
#include "tests/estimators/panels.hpp"

namespace geesim {
namespace {

using doctest::Approx;
using namespace testing;
using Support = std::vector<std::size_t>;

bool same_bits(const Fit& a, const Fit& b) {
  const auto same = [](const Coefficient& x, const Coefficient& y) {
    return x.term == y.term && x.estimate == y.estimate && x.se == y.se;
  };
  return a.status == b.status && a.iterations == b.iterations &&
         std::equal(a.coefficients.begin(), a.coefficients.end(), b.coefficients.begin(),
                    b.coefficients.end(), same);
}

TEST_CASE("a fit in place has the same bits, and gives the design back") {
  Panel panel = make_panel({.missed = 0.2});
  panel.terms.push_back({"intercept", true});
  panel.design.resize(panel.design.size() + panel.rows(), 1);
  for (std::size_t row = 0; row < panel.rows(); ++row) panel.weight.push_back(1.0 + row % 3);
  Panel lent = panel;
  CHECK(same_bits(Fitter().fit_in_place(lent, *make_estimator({})), fit_panel(panel, {})));
  REQUIRE(lent.design.size() == panel.design.size());
  for (std::size_t i = 0; i < panel.design.size(); ++i)
    REQUIRE(std::abs(lent.design[i] - panel.design[i]) < 1e-14);
}

TEST_CASE("a fit does not depend on what its thread fitted before") {
  Fitter shared;
  unsigned seed = 0;
  for (const Family family : {Family::gaussian, Family::poisson, Family::binomial}) {
    for (const Correlation kind :
         {Correlation::ar1, Correlation::unstructured, Correlation::exchangeable}) {
      ++seed;
      const Panel panel = make_panel({.seed = seed, .family = family, .missed = 0.1 * (seed % 2)});
      shared.load(panel);
      for (const char* method : {"rtgee", "pgee", "sgee", "gee", "ersgee", "rsgee"}) {
        for (const Tuning tuning : {Tuning::paper, Tuning::automatic, Tuning::predict}) {
          const EstimatorOptions options{method, kind, tuning};
          const Fit fit = shared.fit(*make_estimator(options));
          REQUIRE(fit.status == FitStatus::converged);
          CHECK(same_bits(fit, fit_panel(panel, options)));
        }
      }
    }
  }
}

TEST_CASE("a large fit has the same bits on any number of threads") {
  const Panel panel = make_panel({.subjects = shared_stretch / 2, .missed = 0.1});
  const Fit alone = fit_panel(panel, {});
  REQUIRE(support_of(alone) == Support{0, 1});
  for (const int threads : {2, 3}) {
    const ThreadsForFit shared(threads);
    CHECK(same_bits(alone, fit_panel(panel, {})));
  }
}

TEST_CASE("robust fits of counts and binary data are consistent") {
  for (const Family family : {Family::poisson, Family::binomial}) {
    const Panel panel = make_panel({.family = family, .subjects = 6000, .covariates = 2});
    for (const char* method : {"rsgee", "ersgee", "rtgee"}) {
      FitDetails details;
      const Fit fit = fit_panel(panel, {.method = method, .lambda = 0, .constant = 3}, &details);
      REQUIRE(fit.status == FitStatus::converged);
      CHECK(std::abs(fit.coefficients[0].estimate - 1) < 4 * fit.coefficients[0].se);
      CHECK(std::abs(fit.coefficients[1].estimate + 0.8) < 4 * fit.coefficients[1].se);
      CHECK(details.scale < 1.05);
    }
  }
}

TEST_CASE("a term that separates the responses fails the fit, and is not dropped") {
  for (const Family family : {Family::poisson, Family::binomial}) {
    Panel panel = make_panel({.family = family, .subjects = 200});
    for (std::size_t row = 0; row < panel.rows(); ++row) {
      panel.column(2)[row] = row % 3 == 0 ? 1 : 0;
      if (row % 3 == 0) panel.response[row] = 0;
    }
    for (const char* method : {"sgee", "rsgee", "rtgee", "gee"}) {
      CAPTURE(method);
      CHECK(fit_panel(panel, {.method = method}).status != FitStatus::converged);
    }
  }
}

TEST_CASE("data without noise give their coefficients, outliers or not") {
  Panel panel = make_panel({});
  for (std::size_t row = 0; row < panel.rows(); ++row) {
    panel.response[row] = 2 * panel.column(1)[row] + (row % 10 == 0 ? 50 : 0);
  }
  const Fit fit = fit_panel(panel, {});
  REQUIRE(support_of(fit) == Support{1});
  CHECK(fit.coefficients[0].estimate == Approx(2).epsilon(1e-9));
}

TEST_CASE("mostly tied responses fall back to another scale, and say so") {
  Panel panel = make_panel({.subjects = 300});
  for (double& y : panel.response) y = std::max(y - 0.5, 0.0);
  FitDetails details;
  const Fit fit = fit_panel(panel, {.method = "rsgee"}, &details);
  CHECK(support_of(fit) == Support{0, 1});
  CHECK(details.notes.at(0).starts_with("over half the responses are equal"));
}

TEST_CASE("a constant response fails as degenerate") {
  Panel panel = make_panel({});
  panel.response.assign(panel.rows(), 0);
  for (const char* method : {"sgee", "rtgee", "gee", "pgee"}) {
    CHECK(fit_panel(panel, {.method = method}).status == FitStatus::degenerate);
  }
}

TEST_CASE("of two equal columns one is selected, and fitting both is singular") {
  Panel panel = make_panel({});
  std::copy_n(panel.column(0).begin(), panel.rows(), panel.column(4).begin());
  CHECK(fit_panel(panel, {}).coefficients.size() == 2);
  CHECK(fit_panel(panel, {.lambda = 0}).status == FitStatus::singular);
  const std::vector<Alias> aliases = find_aliases(panel);
  REQUIRE(aliases.size() == 1);
  CHECK(aliases[0].term == 4);
  CHECK(aliases[0].of == Support{0});
}

TEST_CASE("PGEE's estimates meet SCAD's conditions") {
  const Panel panel =
      make_panel({.subjects = 40, .covariates = 12, .coefficients = {1, -0.8, 0.3}});
  const double lambda = 0.3;
  FitDetails details;
  const Fit fit =
      fit_panel(panel, {"pgee", Correlation::independence, Tuning::automatic, lambda}, &details);
  REQUIRE(fit.status == FitStatus::converged);
  std::vector<double> beta(panel.terms.size());
  for (const Coefficient& coefficient : fit.coefficients)
    beta[coefficient.term] = coefficient.estimate;
  CHECK(fit.coefficients.size() < beta.size());

  for (std::size_t j = 0; j < beta.size(); ++j) {
    double u = 0;
    for (std::size_t row = 0; row < panel.rows(); ++row)
      u += panel.column(j)[row] * details.residual[row];
    u /= std::sqrt(details.scale) * 40;
    const double size = std::abs(beta[j]);
    const double q = size <= lambda ? lambda : std::max(3.7 * lambda - size, 0.0) / 2.7;
    CHECK((size == 0 ? std::abs(u) - lambda : std::abs(u - std::copysign(q, beta[j]))) < 1e-3);
  }
}

}  // namespace
}  // namespace geesim
