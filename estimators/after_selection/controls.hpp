#pragma once

#include <map>

#include "estimators/gee/derivative.hpp"

namespace geesim {

/// Double selection (Belloni, Chernozhukov and Hansen 2014). A dropped term biases the estimate of
/// another by the product of two coefficients: its own effect, and its part in predicting the other
/// term. Selection has made sure that the first is small. Adding the predictors of that term as
/// controls makes the second small too, and the product negligible.
class ControlFinder {
 public:
  /// The evaluation must outlive it.
  explicit ControlFinder(const Evaluation& at);

  /// The model's terms, this one, and those that predict it beside them; in rising order.
  Terms with_controls(int term, Terms model);

 private:
  const Vector& column(int term);

  const Data& data_;
  Derivative derivative_;
  Terms all_;
  Vector diagonal_;
  double cut_;
  std::map<int, Vector> columns_;  ///< Of S, as they are needed.
};

}  // namespace geesim
