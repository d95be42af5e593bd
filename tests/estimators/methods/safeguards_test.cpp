#include <doctest/doctest.h>

#include "estimators/details.hpp"
#include "tests/estimators/awkward_designs.hpp"

namespace geesim {
namespace {

using namespace testing;

bool has_acted(const Fit& fit, std::string_view name) {
  return std::ranges::find(fit.safeguards, name) != fit.safeguards.end();
}

TEST_CASE("a retry is recorded and noted, and the fit fails without it") {
  int saved = 0;
  for (int seed = 1; seed <= 4000 && saved < 2; ++seed) {
    AwkwardDesign design(seed);
    if (design.panel.subjects() > 12) continue;
    FitDetails details;
    const Fit fit = fit_panel(design.panel, design.options, &details);
    if (fit.status != FitStatus::converged || !has_acted(fit, "held_correlation")) continue;
    ++saved;
    CHECK(details.notes.back().find("with the correlation held") != std::string::npos);
    CHECK(details.notes.back().ends_with("least-squares start") == has_acted(fit, "plain_start"));
    design.options.without = {"held_correlation", "plain_start"};
    const Fit bare = fit_panel(design.panel, design.options);
    CHECK(bare.status != FitStatus::converged);
    CHECK_FALSE(has_acted(bare, "held_correlation"));
  }
  CHECK(saved == 2);
}

TEST_CASE(
    "no safeguard acts on ordinary data, and turning off one that acts changes no other fit") {
  CHECK(fit_panel(make_panel({}), {}).safeguards.empty());
  const Panel wide = make_panel({.subjects = 20, .covariates = 30});
  Fitter shared;
  shared.load(wide);
  for (const bool is_off : {false, true, false}) {
    EstimatorOptions options;
    if (is_off) options.without = {"screened_start"};
    CHECK(has_acted(shared.fit(*make_estimator(options)), "screened_start") != is_off);
  }
}

TEST_CASE("asking for details changes no number") {
  for (unsigned seed = 1; seed <= 12; ++seed) {
    const Family family = std::array{Family::gaussian, Family::poisson, Family::binomial}[seed % 3];
    const Panel panel = make_panel({.seed = seed, .family = family, .covariates = 2 + seed % 4});
    for (const Tuning tuning : {Tuning::paper, Tuning::automatic, Tuning::predict}) {
      for (const char* method : {"sgee", "rsgee", "rtgee"}) {
        FitDetails details;
        const Fit told = fit_panel(panel, {.method = method, .tuning = tuning}, &details);
        const Fit fit = fit_panel(panel, {.method = method, .tuning = tuning});
        REQUIRE(support_of(told) == support_of(fit));
        CHECK(told.iterations == fit.iterations);
        for (std::size_t j = 0; j < fit.coefficients.size(); ++j) {
          CHECK(told.coefficients[j].estimate == fit.coefficients[j].estimate);
          CHECK(told.coefficients[j].se == fit.coefficients[j].se);
        }
      }
    }
  }
}

}  // namespace
}  // namespace geesim
