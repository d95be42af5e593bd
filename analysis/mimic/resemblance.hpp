#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "inference/data_fit.hpp"
#include "scenarios/study/study.hpp"

namespace geesim {

/// How the estimates of a short run of a study compare with the fit that it was made from.
struct Resemblance {
  struct OfTerm {
    std::size_t term = 0;
    std::string name;
    double se = 0;    ///< As fitted.
    double sd = 0;    ///< Of the simulated estimates.
    double bias = 0;  ///< Their mean less the fitted estimate, over the fitted SE.

    /// The share by which the SD is too large, or too small if it is negative.
    [[nodiscard]] double excess() const { return sd / se - 1; }
  };

  std::vector<OfTerm> terms;  ///< Those of the fit that have a standard error.
  std::size_t replicates = 0;
  std::size_t failures = 0;

  /// One number for ranking studies: the largest excess, in size, or what a bias or failed fits
  /// count for if that is more.
  [[nodiscard]] double distance() const;
};

/// The replicates of a short run: fewer for larger data, and the same on every machine.
std::size_t short_run_for(const Panel& panel);

/// Runs the study's first cell with the fit's estimator. With `selects` false that fits just the
/// terms that the fit has, as its standard errors suppose. Throws an InputError if the data cannot
/// be drawn.
Resemblance resemblance_of(const Study& study, const Dataset& data, const DataFit& result,
                           bool selects, std::size_t replicates);

/// The options of a fit, changed so that it drops no term.
EstimatorOptions without_selection(EstimatorOptions options);

}  // namespace geesim
