#include "panel/visit_labels.hpp"

#include <doctest/doctest.h>

#include "support/text.hpp"

namespace geesim {
namespace {

TEST_CASE("visits have the times that their labels say") {
  const std::pair<const char*, std::vector<double>> cases[] = {
      {"Month 6,Baseline,Week 8,Week 2", {6 * 365.25 / 12 / 7, 0, 8, 2}},
      {"V10,v2,V1", {10, 2, 1}},
      {"visit-1,visit-2", {1, 2}},
      {"Day -7,Day -1", {-7, -1}},
      {"Day -7,Baseline,Day 7", {-7, 0, 7}},
      {"D-7,D0,D14", {-7, 0, 14}},
      {"12 weeks,3 days,1-year follow-up", {84, 3, 365.25}},
      {"BL,3,6", {0, 3, 6}},
      {"post,pre", {2, 1}},
      {"Follow-up,Post-test,Pre-test", {3, 2, 1}},
      {"Screening,Week 4,Baseline,End of study", {1, 3, 2, 4}},
      {"2020-01,2019-11,2020-10", {2, 0, 11}},
      {"Dec 2019,Feb 2020", {0, 2}},
      {"2020Q1,2019-Q4,Q3 2020", {1, 0, 3}}};
  for (const auto& one : cases) {
    const std::vector<double> times =
        visit_times(split(one.first, ',')).value_or(VisitTimes()).times;
    REQUIRE_MESSAGE(times.size() == one.second.size(), one.first);
    for (std::size_t k = 0; k < times.size(); ++k) {
      CHECK_MESSAGE(times[k] == doctest::Approx(one.second[k]), one.first);
    }
  }
}

TEST_CASE("labels whose order is in doubt have no times") {
  for (const char* labels :
       {"spring,autumn", "Nov,Dec,Jan", "Week 2,Visit 3", "post,Month 6", "pre,baseline",
        "1 week before,2 weeks before", "pre 1,pre 2,post 1", "Screening,Day -7", "30m,2h",
        "2020-01,2020Q2", "1-2,3-4", "C1D1,C1D8"}) {
    CHECK_MESSAGE(!visit_times(split(labels, ',')), labels);
  }
}

}  // namespace
}  // namespace geesim
