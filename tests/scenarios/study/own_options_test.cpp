#include <doctest/doctest.h>

#include <set>

#include "geesim/error.hpp"
#include "scenarios/study/study.hpp"

namespace geesim {
namespace {

TEST_CASE("a registered method gets its options, and a built-in one beside it does not") {
  static std::set<std::pair<double, std::string>> made;
  register_method({"netted", "Net", "", [](const EstimatorOptions& options) {
                     made.emplace(options.number("alpha"), options.text("rule", "min"));
                     return nullptr;
                   }});
  const auto estimators_of = [](const std::string& entry) {
    return parse_study(
               "design: {subjects: 9, visits: 2, covariates: {count: 2}, coefficients: [1]}\n"
               "estimators: [" +
                   entry + "]\n",
               "test.yaml")
        .cells[0]
        .estimators;
  };
  std::vector<std::string> names;
  for (const StudyEstimator& estimator :
       estimators_of("{method: [netted, gee], options: {alpha: [0.5, 1, 1.0]}}")) {
    names.push_back(estimator.outline.display);
  }
  CHECK(names == std::vector<std::string>{"Net (alpha 0.5)", "GEE", "Net (alpha 1)"});
  estimators_of("{method: netted, options: {alpha: 2, rule: 1se}}");
  CHECK(made == decltype(made){{0.5, "min"}, {1, "min"}, {2, "1se"}});

  CHECK_THROWS_WITH_AS(estimators_of("{method: netted}"),
                       "test.yaml:2: estimators.1: the method needs 'alpha' under 'options'",
                       InputError);
  CHECK_THROWS_WITH_AS(estimators_of("{method: netted, options: {alpha: high}}"),
                       "test.yaml:2: estimators.1: the option 'alpha' must be a number, not 'high'",
                       InputError);
}

}  // namespace
}  // namespace geesim
