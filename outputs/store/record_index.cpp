#include "outputs/store/record_index.hpp"

#include <algorithm>

namespace geesim {

bool may_be_retried(const Fit& fit) {
  return fit.status == FitStatus::error || fit.status == FitStatus::timed_out;
}

RecordIndex::RecordIndex(StoreFiles files, const FitSet& left_out) : files_(std::move(files)) {
  StoreFiles newest_first(files_.rbegin(), files_.rend());
  std::ranges::stable_sort(newest_first, std::greater(),
                           [](const auto& file) { return file->manifest()->generation; });
  for (const auto& file : newest_first) {
    for (const BlockRow& block : file->blocks()) {
      const std::size_t first = block.first_replicate;
      series_[SeriesKey{block.series}].push_back(
          {{first, first + block.replicates}, file.get(), block.first_fit});
    }
  }
  const auto overlap = [](const Segment& a, const Segment& b) {
    return b.replicates.first < a.replicates.end;
  };
  for (auto& [key, segments] : series_) {
    Segments rising = segments;
    std::ranges::sort(rising, starts_earlier);
    const auto unwanted = left_out.find(key);
    if (unwanted != left_out.end()) {
      segments = without_repeats(segments, unwanted->second);
    } else if (std::ranges::adjacent_find(rising, overlap) != rising.end()) {
      segments = without_repeats(segments, {});
    } else {
      segments = std::move(rising);
    }
  }
}

RecordIndex RecordIndex::without(const FitSet& fits) const {
  RecordIndex rest = *this;
  for (const auto& [key, replicates] : fits) {
    rest.series_[key] = without_repeats(rest.series_[key], replicates);
  }
  return rest;
}

/// The segments give first their lasting records and then the rest, each as far as it is not taken.
RecordIndex::Segments RecordIndex::without_repeats(const Segments& segments, ReplicateSet taken) {
  Segments kept;
  const auto take = [&](const Segment& segment, const ReplicateSet& offered) {
    const ReplicateSet fresh = offered.without(taken);
    for (const ReplicateRange& range : fresh.ranges()) {
      kept.push_back(
          {range, segment.file, segment.first_fit + range.first - segment.replicates.first});
    }
    if (!fresh.empty()) taken = taken.with(fresh);
  };
  std::vector<ReplicateSet> failed(segments.size());
  for (std::size_t s = 0; s < segments.size(); ++s) {
    const Segment& segment = segments[s];
    ReplicateSet lasting;
    segment.file->visit(segment.first_fit, segment.replicates.size(), [&](const Record& record) {
      (may_be_retried(record.fit) ? failed[s] : lasting)
          .append({record.replicate, record.replicate + 1});
    });
    take(segment, lasting);
  }
  for (std::size_t s = 0; s < segments.size(); ++s) take(segments[s], failed[s]);
  std::ranges::sort(kept, starts_earlier);
  return kept;
}

Ingredients RecordIndex::ingredients() const {
  Ingredients used;
  for (const auto& file : files_) {
    for (const auto& [ingredient, content] : file->ingredients()) {
      if (used.contains(ingredient)) continue;
      const std::vector<SeriesKey> users = series_using(*file->manifest(), ingredient);
      const auto has_records = [&](SeriesKey key) { return !stored(key).empty(); };
      if (std::any_of(users.begin(), users.end(), has_records)) used.emplace(ingredient, content);
    }
  }
  return used;
}

std::vector<SeriesKey> series_using(const Manifest& manifest, const Ingredient& ingredient) {
  if (ingredient.owner == 0) return {manifest.series.begin(), manifest.series.end()};
  std::vector<SeriesKey> keys;
  for (const ManifestCell& cell : manifest.cells) {
    const bool of_design = owner_named(cell.outline.identity) == ingredient.owner;
    for (const EstimatorOutline& estimator : cell.estimators) {
      if (of_design || owner_named(estimator.identity) == ingredient.owner) {
        keys.push_back(series_key(cell.outline, estimator));
      }
    }
  }
  return keys;
}

ReplicateSet RecordIndex::stored(SeriesKey key) const {
  ReplicateSet set;
  if (const auto found = series_.find(key); found != series_.end()) {
    for (const Segment& segment : found->second) set.append(segment.replicates);
  }
  return set;
}

void RecordIndex::visit(SeriesKey key, const RecordVisitor& visitor, std::size_t last) const {
  const auto found = series_.find(key);
  if (found == series_.end()) return;
  for (const Segment& segment : found->second) {
    if (segment.replicates.first > last) break;
    const std::size_t end = std::min(segment.replicates.end, last + 1);
    segment.file->visit(segment.first_fit, end - segment.replicates.first, visitor);
  }
}

}  // namespace geesim
