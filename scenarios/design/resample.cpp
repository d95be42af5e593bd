#include "scenarios/design/resample.hpp"

#include <algorithm>
#include <numeric>

#include "scenarios/design/visits.hpp"

namespace geesim {

std::vector<double> ResampledData::reach() const {
  std::vector<double> counts;
  for (std::size_t i = 0; i + 1 < first_row.size(); ++i) {
    const std::size_t size = first_row[i + 1] - first_row[i];
    counts.resize(std::max(counts.size(), size));
    ++counts[size - 1];
  }
  return reach_from_counts(std::move(counts));
}

// Balanced subjects come in whole rounds of the file, and the last round, if it is cut short, is a
// sample without replacement.
std::vector<std::size_t> ResampledData::pick_subjects(const Streams& streams,
                                                      std::size_t count) const {
  const std::size_t known = first_row.size() - 1;
  Random random = streams("resampled subjects");
  std::vector<std::size_t> picks(balanced ? (count + known - 1) / known * known : count);
  for (std::size_t i = 0; i < picks.size(); ++i)
    picks[i] = balanced ? i % known : random.below(known);
  for (std::size_t i = count - count % known; balanced && i < count; ++i) {
    std::swap(picks[i], picks[i + random.below(picks.size() - i)]);
  }
  picks.resize(count);
  return picks;
}

void ResampledData::limit_visits(const Streams& streams,
                                 std::span<std::size_t> planned_first_row) const {
  const std::vector<std::size_t> subjects = pick_subjects(streams, planned_first_row.size() - 1);
  for (std::size_t i = 1, planned_start = 0; i < planned_first_row.size(); ++i) {
    const std::size_t source = subjects[i - 1];
    const std::size_t visits =
        std::min(planned_first_row[i] - planned_start, first_row[source + 1] - first_row[source]);
    planned_start = planned_first_row[i];
    planned_first_row[i] = planned_first_row[i - 1] + visits;
  }
}

void ResampledData::pick_rows(const Streams& streams,
                              std::span<const std::size_t> planned_first_row,
                              std::vector<std::size_t>& picks) const {
  picks.resize(planned_first_row.back());
  if (first_row.empty()) {
    Random random = streams("resampled rows");
    for (std::size_t& pick : picks) pick = random.below(columns[0].size());
    return;
  }
  const std::vector<std::size_t> subjects = pick_subjects(streams, planned_first_row.size() - 1);
  for (std::size_t i = 0; i + 1 < planned_first_row.size(); ++i) {
    std::iota(picks.data() + planned_first_row[i], picks.data() + planned_first_row[i + 1],
              first_row[subjects[i]]);
  }
}

void ResampledData::describe_rows(std::span<const std::size_t> picks, Panel& panel) const {
  const auto copy = [&]<typename Value>(const std::vector<double>& column,
                                        std::vector<Value>& values, double origin = 0) {
    if (column.empty()) return;
    values.resize(picks.size());
    for (std::size_t row = 0; row < picks.size(); ++row)
      values[row] = static_cast<Value>(column[picks[row]] - origin);
  };
  copy(times, panel.time);
  copy((*this)[Role::weights], panel.weight);
  copy((*this)[Role::trials], panel.trials);
  copy((*this)[Role::sampling_weights], panel.sampling_weight);
  copy((*this)[Role::period], panel.period, 1);
  copy((*this)[Role::member], panel.member, 1);
}

}  // namespace geesim
