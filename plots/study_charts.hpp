#pragma once

#include <vector>

#include "plots/study_view.hpp"

// The figures of any study. Each function returns none if the study does not suit it.

namespace geesim {

/// A metric by estimator, with a panel for each cell.
std::vector<Chart> lollipop_charts(const StudyView& study, const Metric& metric);

/// A metric along each factor whose levels are numbers.
std::vector<Chart> trend_charts(const StudyView& study, const Metric& metric);

/// A metric over every cell of two or more crossed factors.
std::vector<Chart> nested_loop_charts(const StudyView& study, const Metric& metric);

/// The fitted intervals of one coefficient, ranked by their distance from the truth.
std::vector<Chart> zip_charts(const StudyView& study);

/// How often each covariate was selected.
std::vector<Chart> selection_charts(const StudyView& study);

}  // namespace geesim
