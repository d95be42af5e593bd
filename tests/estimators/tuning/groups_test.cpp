#include <doctest/doctest.h>

#include <set>

#include "tests/estimators/panels.hpp"

namespace geesim {
namespace {

using namespace testing;

/// y ~ site * x1 + x2 + ..., where `site` has four levels by subject. The interaction is real if
/// the slopes differ.
Panel with_sites(unsigned seed, std::size_t reference, std::array<double, 4> levels,
                 std::array<double, 4> slopes) {
  Panel panel =
      make_panel({.seed = seed, .subjects = 80, .covariates = 4, .coefficients = {0, 0.5}});
  panel.terms[0].variables = {"x1"};
  const auto site_of = [](std::size_t row) { return row / 5 % 4; };
  const auto add = [&](const Term& term, auto value) {
    panel.terms.push_back(term);
    for (std::size_t row = 0; row < panel.rows(); ++row) {
      const double x1 = panel.design[row];
      panel.design.push_back(value(site_of(row), x1));
    }
  };
  add({"intercept", true}, [](std::size_t, double) { return 1.0; });
  for (std::size_t level = 0; level < 4; ++level) {
    if (level == reference) continue;
    const std::string name = "site=" + std::to_string(level);
    add({name, false, "site", {"site"}},
        [=](std::size_t site, double) { return site == level ? 1.0 : 0.0; });
    add({name + ":x1", false, "site:x1", {"site", "x1"}},
        [=](std::size_t site, double x1) { return site == level ? x1 : 0.0; });
  }
  for (std::size_t row = 0; row < panel.rows(); ++row) {
    panel.response[row] += levels[site_of(row)] + slopes[site_of(row)] * panel.design[row];
  }
  return panel;
}

std::multiset<std::string> chosen_groups(const Panel& panel) {
  const Fit fit = fit_panel(panel, {});
  REQUIRE(fit.status == FitStatus::converged);
  std::multiset<std::string> groups;
  for (const Coefficient& one : fit.coefficients) {
    const Term& term = panel.terms[one.term];
    groups.insert(term.group.empty() ? term.name : term.group);
  }
  return groups;
}

TEST_CASE("a factor is selected whole, and an interaction keeps its main effects") {
  using Groups = std::multiset<std::string>;
  CHECK(chosen_groups(with_sites(1, 0, {}, {})) == Groups{"intercept", "x2"});
  CHECK(chosen_groups(with_sites(1, 0, {0, 0, 0, 2}, {})) ==
        Groups{"intercept", "x2", "site", "site", "site"});
  CHECK(chosen_groups(with_sites(1, 0, {}, {0, 1, 0, -1})) ==
        Groups{"intercept", "x1", "x2", "site", "site", "site", "site:x1", "site:x1", "site:x1"});
}

TEST_CASE("the reference level changes no selection, even of effects near the threshold") {
  std::set<std::size_t> sizes;
  for (unsigned seed = 1; seed <= 100; ++seed) {
    const auto chosen = [&](std::size_t reference) {
      return chosen_groups(with_sites(seed, reference, {0, 0.4, -0.4, 0.3}, {0, 0.2, -0.15, 0.2}));
    };
    CAPTURE(seed);
    sizes.insert(chosen(0).size());
    CHECK(chosen(0) == chosen(2));
  }
  CHECK(sizes.size() >= 3);
}

}  // namespace
}  // namespace geesim
