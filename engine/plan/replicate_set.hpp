#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace geesim {

/// The replicates from `first` up to, but without, `end`.
struct ReplicateRange {
  std::size_t first = 1;
  std::size_t end = 1;

  [[nodiscard]] std::size_t size() const { return end - first; }
};

/// A set of replicates, kept as rising ranges that do not touch.
class ReplicateSet {
 public:
  /// The replicates 1 to `count`.
  static ReplicateSet up_to(std::size_t count);

  /// The range must not start before the last one that was added.
  void append(ReplicateRange range);

  [[nodiscard]] const std::vector<ReplicateRange>& ranges() const { return ranges_; }
  [[nodiscard]] bool empty() const { return ranges_.empty(); }
  [[nodiscard]] std::size_t size() const;
  /// The largest n such that the set holds all of 1 to n.
  [[nodiscard]] std::size_t unbroken() const;

  [[nodiscard]] ReplicateSet without(const ReplicateSet& other) const;
  [[nodiscard]] ReplicateSet within(const ReplicateSet& other) const {
    return without(without(other));
  }
  [[nodiscard]] ReplicateSet with(const ReplicateSet& other) const;

  /// "1-25, 40, 51-75", cut short after a few ranges.
  [[nodiscard]] std::string text() const;

 private:
  std::vector<ReplicateRange> ranges_;
};

}  // namespace geesim
