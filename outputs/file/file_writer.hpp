#pragma once

#include <functional>

#include "engine/plan/ingredients.hpp"
#include "metrics/metrics.hpp"
#include "outputs/file/manifest.hpp"
#include "support/files.hpp"

namespace geesim {

/// Shows the visitor the records of a series, in rising order of replicate.
using SeriesSource = std::function<void(SeriesKey, const RecordVisitor&)>;

/// Writes and seals a part or, with `results` for its summaries, a result file. The caller commits.
///
/// HDF5 writes the small datasets and leaves room for the large datasets, whose rows are then
/// written directly. So memory does not grow with the records, and no failed write can go
/// unnoticed.
void write_store_file(PendingFile& file, const Manifest& manifest, const SeriesSource& records,
                      const Ingredients& ingredients, const Results* results = nullptr);

}  // namespace geesim
