#pragma once

#include "estimators/fitting.hpp"

namespace geesim {

/// An estimate of every term that allows for the selection.
struct Debiased {
  std::vector<Coefficient> coefficients;  ///< Without an error where a term's own fit failed.
  Matrix covariance;
};

/// The model with these terms instead, and no penalty. New ones start at 0.
Model with_terms(const Solution& model, Terms terms);

/// Each term is fitted beside the selected ones and its own controls. Where the data can bear all
/// terms at once, that one fit does as well.
Debiased debias(Fitting& fitting, const Solution& selected);

/// The terms that Benjamini and Hochberg's (1995) rule selects by those tests, and the exempt ones.
Terms discoveries(const Fitting& fitting, const Debiased& debiased, double rate);

/// The selected model, refitted with the controls of the kept terms if they have any.
Solution with_controls_of_kept(Fitting& fitting, const Solution& selected);

}  // namespace geesim
