#pragma once

#include <string>
#include <vector>

#include "outputs/results.hpp"

namespace geesim {

/// An estimator that does not hold its level on a term or a test.
struct LiberalTest {
  std::string label;
  std::string name;  ///< Of the estimator, as a sentence has it.
  std::string term;
  double highest = 0;  ///< Its type I error in the worst cell.
};

/// Those whose type I error, in some cell or over all cells together, exceeds the level by a
/// binomial test at 2.5%, with Bonferroni's correction for the study's type I errors.
std::vector<LiberalTest> liberal_tests(const Results& results);

/// What a reader must not overlook, whichever columns are shown: intervals that cover clearly less
/// than 90% of the time, tests that do not hold their level, and estimators that fail in over 5% of
/// a cell's fits.
std::vector<std::string> statistical_cautions(const Results& results);

}  // namespace geesim
