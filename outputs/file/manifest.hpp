#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <unordered_set>
#include <vector>

#include "engine/plan/series.hpp"
#include "outputs/file/hdf5.hpp"
#include "outputs/results.hpp"

namespace geesim {

struct ManifestCell {
  CellOutline outline;
  std::vector<EstimatorOutline> estimators;
};

/// What every file of a store says of its study: enough to table it without reading the study.
struct Manifest {
  std::string name;
  std::string title;
  std::string study_text;
  std::uint64_t seed = 0;
  std::size_t replicates = 0;
  std::optional<PrecisionGoal> until;
  std::optional<PublishedValues> published;
  std::vector<std::string> factors;
  std::vector<ManifestCell> cells;
  std::string solution;
  Provenance provenance;
  /// Rises whenever a run changes the study, so that the files agree on which is the latest.
  std::uint64_t generation = 1;

  std::string fingerprint;  ///< Equal for equal studies, whatever their generation.
  std::unordered_set<SeriesKey> series;

  [[nodiscard]] std::size_t most_replicates() const {
    return until ? until->max_replicates : replicates;
  }
  /// Whether equal series would hold equal fits.
  [[nodiscard]] bool same_numbers(const Manifest& other) const {
    return seed == other.seed && provenance.numerics_revision == other.provenance.numerics_revision;
  }
  /// Whether it still gives the fingerprint that it was stored with.
  [[nodiscard]] bool is_unaltered() const;
  /// Whether it has a place for every fit of the other.
  [[nodiscard]] bool covers(const Manifest& other) const;
};

Manifest manifest_of(const Study& study);

/// For each cell, the rows of its estimators in the file's one list of them, from 1.
using EstimatorNumbers = std::vector<std::vector<std::uint32_t>>;

EstimatorNumbers write_manifest(hdf5::File& file, const Manifest& manifest);
Manifest read_manifest(const hdf5::File& file);

}  // namespace geesim
