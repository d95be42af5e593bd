#pragma once

#include <string>

#include "estimators/gee/equation.hpp"

namespace geesim {

/// How many times as widely as the pooled scale each row's residual spreads. It only decides what
/// counts as an outlier, and gives no row more or less weight than the plain GEE does.
struct RowSpread {
  Buffer of_row;       ///< At least 1. Empty if no group stands out.
  std::string widest;  ///< The group with the largest,
  double ratio = 1;    ///< and its value.
};

/// At a robust fit. `present` is 0 for the rows that take no part, and `planned`, which may be
/// empty, is 1 for one more group of rows. It binds the equation anew.
RowSpread find_spread(const Data& data, Equation& equation, const Model& model, ConstSpan present,
                      ConstSpan planned = {});

}  // namespace geesim
