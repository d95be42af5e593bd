#pragma once

#include <functional>
#include <string>
#include <vector>

#include "inference/data_fit.hpp"

namespace geesim {

/// One way to make a study's response vary about its mean as a fit's data do.
struct FittedErrors {
  enum class Source { law, flipped_residuals, kept_residuals };

  /// The design's lines for the family and the errors. There may be several versions, the most
  /// faithful first, since not every correlation can be drawn.
  std::vector<std::string> lines;
  std::vector<double> residuals;  ///< Those that the study must hold, if any,
  std::vector<double> fitted;     ///< and their means, if the variance follows the mean.
  Source source = Source::law;
  std::vector<std::size_t> left_out;  ///< Rows that the study is not to have, in rising order.
};

/// The ways that are worth a try, the most desirable first. Each is worked out when it is called,
/// from arguments that must still live. None holds residuals unless it `may_hold_residuals`.
std::vector<std::function<FittedErrors()>> ways_to_vary(const Dataset& data, const DataFit& result,
                                                        bool may_hold_residuals);

/// An entry of `contamination` with gross errors that suit the family and the fitted scale.
std::string gross_errors(Family family, const DataFit& result);

}  // namespace geesim
