#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <unordered_map>
#include <vector>

#include "engine/plan/replicate_set.hpp"
#include "outputs/file/store_file.hpp"

namespace geesim {

/// Some replicates of some series.
using FitSet = std::unordered_map<SeriesKey, ReplicateSet>;

/// Whether a fit failed in a way that need not recur on the same data: by an error or a timeout.
bool may_be_retried(const Fit& fit);

/// The series whose fits an ingredient goes into.
std::vector<SeriesKey> series_using(const Manifest& manifest, const Ingredient& ingredient);

/// The records of several files as one, with each replicate of a series once. Of two records of
/// one fit, an error or a timeout gives way to the other, and else the older to the newer, which
/// may answer more tests.
class RecordIndex {
 public:
  explicit RecordIndex(StoreFiles files, const FitSet& left_out = {});

  [[nodiscard]] RecordIndex without(const FitSet& fits) const;

  [[nodiscard]] ReplicateSet stored(SeriesKey key) const;

  /// Shows a series' records up to a replicate, in rising order.
  void visit(SeriesKey key, const RecordVisitor& visitor,
             std::size_t last = std::numeric_limits<std::uint32_t>::max()) const;

  /// Those of the files' ingredients that went into records which are not left out.
  [[nodiscard]] Ingredients ingredients() const;

 private:
  struct Segment {
    ReplicateRange replicates;
    const StoreFile* file;
    std::uint64_t first_fit;
  };
  using Segments = std::vector<Segment>;

  static bool starts_earlier(const Segment& a, const Segment& b) {
    return a.replicates.first < b.replicates.first;
  }
  /// In rising order. Of equally good records, the one in the earlier segment is kept.
  static Segments without_repeats(const Segments& segments, ReplicateSet taken);

  StoreFiles files_;
  std::unordered_map<SeriesKey, Segments> series_;
};

}  // namespace geesim
