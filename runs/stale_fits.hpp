#pragma once

#include <span>
#include <string>
#include <vector>

#include "engine/plan/plan.hpp"
#include "outputs/store/record_index.hpp"

// Stored fits that a run would not give again, although its study has a place for them.

namespace geesim {

/// The errors and timeouts among the stored fits of these jobs.
FitSet retriable_fits(const RecordIndex& records, std::span<const Job> jobs);

/// A file that a stored estimator loaded, and that is no longer as it was.
struct EditedFile {
  Ingredient ingredient;
  std::string difference;  ///< As in "the estimator 'mine': the file helper.R has changed".
};

/// Compares the files among the ingredients with those that the study's commands would now load.
std::vector<EditedFile> edited_files(const Study& study, const Ingredients& stored);

}  // namespace geesim
