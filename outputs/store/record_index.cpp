#include "outputs/store/record_index.hpp"

#include <algorithm>

namespace geesim {

RecordIndex::RecordIndex(StoreFiles files) : files_(std::move(files)) {
  for (const auto& file : files_) {
    for (const BlockRow& block : file->blocks()) {
      const std::size_t first = block.first_replicate;
      series_[SeriesKey{block.series}].push_back(
          {{first, first + block.replicates}, file.get(), block.first_fit});
    }
  }
  for (auto& [key, segments] : series_) {
    std::stable_sort(segments.begin(), segments.end(), [](const Segment& a, const Segment& b) {
      return a.replicates.first < b.replicates.first;
    });
    std::size_t covered = 1;
    for (Segment& segment : segments) {
      const std::size_t first =
          std::clamp(covered, segment.replicates.first, segment.replicates.end);
      segment.first_fit += first - segment.replicates.first;
      segment.replicates.first = first;
      covered = std::max(covered, segment.replicates.end);
    }
    std::erase_if(segments, [](const Segment& segment) { return segment.replicates.size() == 0; });
  }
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
