#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <unordered_map>
#include <vector>

#include "engine/plan/replicate_set.hpp"
#include "outputs/file/store_file.hpp"

namespace geesim {

/// The records of several files as one, with each replicate of a series once.
class RecordIndex {
 public:
  explicit RecordIndex(StoreFiles files);

  [[nodiscard]] ReplicateSet stored(SeriesKey key) const;

  /// Shows a series' records up to a replicate, in rising order.
  void visit(SeriesKey key, const RecordVisitor& visitor,
             std::size_t last = std::numeric_limits<std::uint32_t>::max()) const;

 private:
  struct Segment {
    ReplicateRange replicates;
    const StoreFile* file;
    std::uint64_t first_fit;
  };

  StoreFiles files_;
  std::unordered_map<SeriesKey, std::vector<Segment>> series_;
};

}  // namespace geesim
