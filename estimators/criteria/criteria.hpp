#pragma once

#include "estimators/fitting.hpp"

namespace geesim {

/// Fills in the details' QIC and CIC of a model. It binds the fitting's equation anew.
void describe_criteria(Fitting& fitting, const Solution& model);

/// What the recipe's selector chooses. Under `by_qic` and `by_cic` it first sets the fitting's
/// correlation to the best one for the terms that it chooses under an exchangeable one.
Solution select_with_correlation(Fitting& fitting);

}  // namespace geesim
