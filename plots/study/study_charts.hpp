#pragma once

#include <vector>

#include "outputs/published/comparison.hpp"
#include "plots/study/study_view.hpp"

// The figures of studies. Each function returns none if the study does not suit it.

namespace geesim {

/// A metric by estimator, with a panel for each cell.
std::vector<Chart> lollipop_charts(const StudyView& study, const Metric& metric);

/// A metric along each factor whose levels are numbers.
std::vector<Chart> trend_charts(const StudyView& study, const Metric& metric);

/// The rate of rejection against the true coefficient, along each factor that varies it. If none
/// does, that of a reported term along each factor whose levels are numbers.
std::vector<Chart> power_charts(const StudyView& study);

/// The power at each value that `geesim solve` tried, with the goal and the answers marked.
std::vector<Chart> solution_charts(const StudyView& study);

/// A metric over every cell of two or more crossed factors.
std::vector<Chart> nested_loop_charts(const StudyView& study, const Metric& metric);

/// The fitted intervals of one coefficient, ranked by their distance from the truth.
std::vector<Chart> zip_charts(const StudyView& study);

/// How often each covariate was selected.
std::vector<Chart> selection_charts(const StudyView& study);

/// The paper's three figures of relative efficiency, for each run: panels A and B show Tables 1
/// and 4, C and D Tables 2 and 5, and E and F Tables 3 and 6.
std::vector<Chart> efficiency_charts(std::span<const ComparedRow> rows);

/// Our CF and MMSPE against the published ones, for each run.
std::vector<Chart> published_charts(std::span<const ComparedRow> rows);

}  // namespace geesim
