#pragma once

#include <span>
#include <string>
#include <vector>

#include "outputs/format/grid.hpp"
#include "outputs/results.hpp"

namespace geesim {

/// Which estimators lead on each metric, over studies that have the same estimators. An estimator
/// leads in a cell if it is the best, or within Monte Carlo error of the best by paired
/// differences. One that does not hold its level in any cell leads in power in none.
struct Leaders {
  std::vector<std::string> verdict;  ///< A sentence each on selection, prediction and power.
  Grid summary;  ///< For the chief metrics, those that lead most often, and those mostly behind.
  Grid others;   ///< The same for the rest.
  Grid counts;   ///< For each estimator and metric, the cells in which it leads.
};

/// `names` has one for each study.
std::vector<Leaders> find_leaders(std::span<const Results> studies,
                                  std::span<const std::string> names);

/// The design in words: what all cells share, then what each level adds.
struct DesignInWords {
  std::vector<std::string> common;
  Grid differences;  ///< No rows if all cells are alike.
};

DesignInWords describe_design(const Results& results);

/// The failed fits by estimator and cause. No rows if none failed.
Grid failure_grid(const Results& results);

}  // namespace geesim
