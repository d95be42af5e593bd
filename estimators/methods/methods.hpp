#pragma once

#include <memory>
#include <vector>

#include "geesim/estimator.hpp"

namespace geesim {

enum class Caution;
struct Score;
struct Specification;

/// The smooth-threshold GEE of Fu, Li and Wang. The score makes it SGEE, RSGEE, ERSGEE or RTGEE.
std::unique_ptr<Estimator> make_smooth_threshold_gee(const Score& score,
                                                     const EstimatorOptions& options);

/// The ordinary GEE of all terms.
std::unique_ptr<Estimator> make_gee(const EstimatorOptions& options);

/// The ordinary GEE of the terms that are truly not zero.
std::unique_ptr<Estimator> make_oracle(const EstimatorOptions& options);

/// The SCAD-penalised GEE of Wang, Zhou and Qu (2012).
std::unique_ptr<Estimator> make_pgee(const EstimatorOptions& options);

/// The equation that the options ask for, with the identity score and no weights.
Specification specification_of(const EstimatorOptions& options, Caution caution);

/// For each term, whether it is the intercept or is named in `keep`. Throws an InputError for a
/// name that no term has.
std::vector<bool> exempt_terms(const Panel& panel, const EstimatorOptions& options);

}  // namespace geesim
