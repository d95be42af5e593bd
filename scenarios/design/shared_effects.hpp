#pragma once

#include <span>

#include "scenarios/design/latent_correlation.hpp"
#include "scenarios/design/nested.hpp"
#include "scenarios/laws/random.hpp"

/// Two ways to give a cluster's responses a nested or exchangeable correlation whatever their
/// means, in time and memory that are linear in the rows. The rows share effects of their cluster,
/// period and member, and are independent given those. Each function takes independent standard
/// normals, and returns false, leaving them alone, if it cannot give the correlation.
namespace geesim {

/// For binary responses, exactly. Each z becomes ∞ for a 1 and −∞ for a 0.
bool share_risks(const NestedCorrelation& target, std::span<const double> means, Random& random,
                 std::span<double> z);

/// For any family: exactly between rows of one mean, and within 2% of the target between any two.
bool share_normals(const NestedCorrelation& target, std::span<const double> means,
                   LatentCorrelation& solver, Random& random, std::span<double> z);

}  // namespace geesim
