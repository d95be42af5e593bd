#include "outputs/store/summaries.hpp"

#include <algorithm>

namespace geesim {
namespace {

std::vector<SeriesKey> keys_of(const ManifestCell& cell) {
  std::vector<SeriesKey> keys(cell.estimators.size());
  for (std::size_t e = 0; e < keys.size(); ++e)
    keys[e] = series_key(cell.outline, cell.estimators[e]);
  return keys;
}

RecordSource source_of(const RecordIndex& records, const std::vector<SeriesKey>& keys,
                       std::size_t last, const Checkpoint& checkpoint) {
  return [&records, &keys, last, &checkpoint](std::size_t e, const RecordVisitor& visit) {
    if (checkpoint) checkpoint();
    records.visit(keys[e], visit, last);
  };
}

std::size_t stored_unbroken(const Manifest& manifest, const std::vector<SeriesKey>& keys,
                            const RecordIndex& records) {
  std::size_t stored = manifest.most_replicates();
  for (const SeriesKey key : keys) stored = std::min(stored, records.stored(key).unbroken());
  return stored;
}

}  // namespace

Stage stage_of(const Manifest& manifest, const ManifestCell& cell, const RecordIndex& records,
               Stage from, const Checkpoint& checkpoint) {
  if (cell.outline.replicates > 0) return {cell.outline.replicates};
  if (!manifest.until) return {manifest.replicates};
  const std::vector<SeriesKey> keys = keys_of(cell);
  const auto up_to = [&](std::size_t last) { return source_of(records, keys, last, checkpoint); };
  return stage_for(*manifest.until, cell.outline, cell.estimators, up_to,
                   stored_unbroken(manifest, keys, records), from);
}

Round round_of(const Manifest& manifest, const ManifestCell& cell, const RecordIndex& records,
               const Checkpoint& checkpoint) {
  if (cell.outline.replicates > 0) return {0, cell.outline.replicates};
  if (!manifest.until) return {0, manifest.replicates};
  const std::vector<SeriesKey> keys = keys_of(cell);
  const auto up_to = [&](std::size_t last) { return source_of(records, keys, last, checkpoint); };
  return round_for(*manifest.until, cell.outline, cell.estimators, up_to,
                   stored_unbroken(manifest, keys, records));
}

Results results_of(const Manifest& manifest, const std::shared_ptr<const RecordIndex>& records,
                   const Checkpoint& checkpoint) {
  Results results{.name = manifest.name,
                  .title = manifest.title,
                  .study_text = manifest.study_text,
                  .seed = manifest.seed,
                  .published = manifest.published,
                  .provenance = manifest.provenance,
                  .factors = manifest.factors,
                  .until = manifest.until,
                  .solution = manifest.solution};
  for (const ManifestCell& entry : manifest.cells) {
    const std::vector<SeriesKey> keys = keys_of(entry);
    CellResults cell{.outline = entry.outline,
                     .estimators = entry.estimators,
                     .stage = stage_of(manifest, entry, *records, {}, checkpoint)};
    const std::size_t last = cell.stage.replicates;
    cell.summaries =
        summarise(cell.outline, cell.estimators, source_of(*records, keys, last, checkpoint));
    cell.records = [records, keys, last](std::size_t estimator, const RecordVisitor& visit) {
      records->visit(keys.at(estimator), visit, last);
    };
    for (const SeriesKey key : keys) {
      const ReplicateSet missing = ReplicateSet::up_to(last).without(records->stored(key));
      cell.planned_fits += last;
      cell.stored_fits += last - missing.size();
      cell.missing = cell.missing.with(missing);
    }
    results.cells.push_back(std::move(cell));
  }
  return results;
}

std::shared_ptr<const RecordIndex> answering(const Manifest& manifest,
                                             std::shared_ptr<const RecordIndex> records) {
  FitSet unanswered;
  for (const ManifestCell& cell : manifest.cells) {
    if (std::ranges::none_of(cell.outline.tests, &StudyTest::needs_answer)) continue;
    for (const SeriesKey key : keys_of(cell)) {
      ReplicateSet lacking;
      records->visit(key, [&](const Record& record) {
        if (!lacks_an_answer(cell.outline, record)) return;
        lacking.append({record.replicate, record.replicate + 1});
      });
      if (!lacking.empty()) unanswered[key] = std::move(lacking);
    }
  }
  if (unanswered.empty()) return records;
  return std::make_shared<const RecordIndex>(records->without(unanswered));
}

}  // namespace geesim
