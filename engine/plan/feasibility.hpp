#pragma once

#include <cstddef>

#include "scenarios/study/study.hpp"

// What a study must pass before any work on it starts. Each check throws an InputError.

namespace geesim {

/// Refuses what would start a program that is not allowed, or not found.
void vet_external(const StudyEstimator& estimator, bool allowed);
void vet_generator(const Cell& cell, bool allowed);
void vet_external(const Study& study, bool allowed);

/// Refuses an estimator that cannot fit data of its cell's size.
void vet_sizes(const Study& study);

/// Refuses a study of which not one data set fits into the memory that this process can have.
/// Returns on how many of the threads its largest design can run.
std::size_t vet_memory(const Study& study, std::size_t threads);

}  // namespace geesim
