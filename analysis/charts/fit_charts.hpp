#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "inference/data_fit.hpp"
#include "plots/drawing/chart.hpp"

namespace geesim {

/// In the order of `fit_charts`.
inline constexpr const char* fit_chart_names[] = {
    "response-across-visits",      "response-by-visit", "covariates-by-visit",
    "response-against-covariates", "selection-path",    "coefficients",
    "residuals-against-leverage"};

/// A scatter plot draws no more points than this, evenly spread over the rows.
inline constexpr std::size_t most_scatter_points = 2000;

/// The paper's four views of its yeast data, for any data: responses across visits, responses by
/// visit, and the strongest selected covariates by visit and against the response.
std::vector<Chart> data_charts(const Dataset& data, const DataFit& result);

/// The data's charts, then the selection path, the coefficients, and residuals against leverage.
/// Those with nothing to show are left out.
std::vector<Chart> fit_charts(const Dataset& data, const DataFit& result);

/// The selected terms but the intercept, by falling |estimate| / se, at most `most` of them.
std::vector<std::size_t> strongest_terms(const Dataset& data, const DataFit& result,
                                         std::size_t most);

/// "Shown: 6 of 25 terms.", or "" if all are shown.
std::string shown_of(std::size_t shown, std::size_t all, const std::string& what);

}  // namespace geesim
