#include "engine/plan/replicate_set.hpp"

#include <algorithm>
#include <iterator>

#include "support/text.hpp"

namespace geesim {

ReplicateSet ReplicateSet::up_to(std::size_t count) {
  ReplicateSet set;
  set.append({1, count + 1});
  return set;
}

void ReplicateSet::append(ReplicateRange range) {
  if (range.first >= range.end) return;
  if (!ranges_.empty() && range.first <= ranges_.back().end) {
    ranges_.back().end = std::max(ranges_.back().end, range.end);
  } else {
    ranges_.push_back(range);
  }
}

std::size_t ReplicateSet::size() const {
  std::size_t total = 0;
  for (const ReplicateRange& range : ranges_) total += range.size();
  return total;
}

std::size_t ReplicateSet::unbroken() const {
  return !ranges_.empty() && ranges_.front().first == 1 ? ranges_.front().size() : 0;
}

ReplicateSet ReplicateSet::without(const ReplicateSet& other) const {
  ReplicateSet rest;
  auto cut = other.ranges_.begin();
  for (ReplicateRange range : ranges_) {
    for (; cut != other.ranges_.end() && cut->first < range.end; ++cut) {
      rest.append({range.first, cut->first});
      range.first = std::max(range.first, cut->end);
      if (cut->end > range.end) break;  // It may reach into the next range too.
    }
    rest.append(range);
  }
  return rest;
}

ReplicateSet ReplicateSet::with(const ReplicateSet& other) const {
  std::vector<ReplicateRange> all;
  std::merge(ranges_.begin(), ranges_.end(), other.ranges_.begin(), other.ranges_.end(),
             std::back_inserter(all), [](auto a, auto b) { return a.first < b.first; });
  ReplicateSet both;
  for (const ReplicateRange& range : all) both.append(range);
  return both;
}

std::string ReplicateSet::text() const {
  constexpr std::size_t most_shown = 6;
  std::vector<std::string> pieces;
  for (std::size_t i = 0; i < std::min(ranges_.size(), most_shown); ++i) {
    pieces.push_back(std::to_string(ranges_[i].first));
    if (ranges_[i].size() > 1) pieces.back() += "-" + std::to_string(ranges_[i].end - 1);
  }
  const std::size_t hidden = ranges_.size() - pieces.size();
  return join(pieces, ", ") + (hidden > 0 ? " and " + counted(hidden, "more range") : "");
}

}  // namespace geesim
