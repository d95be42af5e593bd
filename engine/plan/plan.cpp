#include "engine/plan/plan.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <queue>
#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "engine/plan/precision.hpp"
#include "geesim/error.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

/// Gives each piece of work to the shard that has least so far.
class LoadBalancer {
 public:
  explicit LoadBalancer(std::size_t shards) {
    for (std::size_t index = 1; index <= shards; ++index) loads_.emplace(0, index);
  }

  std::size_t assign(double cost) {
    const auto [load, index] = loads_.top();
    loads_.pop();
    loads_.emplace(load + cost, index);
    return index;
  }

 private:
  using Load = std::pair<double, std::size_t>;
  std::priority_queue<Load, std::vector<Load>, std::greater<>> loads_;
};

/// A shard's share lies in several stripes, so that the shards stay busy alike when a run is
/// extended and the early replicates are stored already.
ReplicateSet share_of(std::size_t replicates, double cost, Shard shard, LoadBalancer& balancer) {
  constexpr std::size_t stripes = 4;
  const std::size_t each = replicates / shard.count;
  ReplicateSet share;
  std::size_t next = 1;
  for (std::size_t stripe = 0; stripe < stripes; ++stripe) {
    const std::size_t width = (each + stripe) / stripes;
    share.append({next + (shard.index - 1) * width, next + shard.index * width});
    next += shard.count * width;
  }
  for (; next <= replicates; ++next) {
    if (balancer.assign(cost) == shard.index) share.append({next, next + 1});
  }
  return share;
}

/// A slice of each stretch between two checkpoints, so that a replicate has the same owner wherever
/// its round ends. The slices are as wide as if the replicates were dealt in turn, from `turn` on.
ReplicateSet share_of_rounds(const PrecisionGoal& goal, std::size_t replicates, Shard shard,
                             std::size_t turn) {
  ReplicateSet share;
  for (std::size_t done = 0, end = goal.min_replicates; done < replicates;
       done = std::exchange(end, std::min(next_checkpoint(end), goal.max_replicates))) {
    const std::size_t each = (end - done) / shard.count;
    const std::size_t rest = (end - done) % shard.count;
    const std::size_t slot =
        (shard.index - 1 + shard.count - (turn + done) % shard.count) % shard.count;
    const auto start = [&](std::size_t s) { return done + 1 + s * each + std::min(s, rest); };
    share.append({start(slot), start(slot + 1)});
  }
  return share;
}

/// Splits the jobs of one design so that a series joins exactly the replicates that it lacks.
void add_series(std::vector<Job>& jobs, const Series& series, const ReplicateSet& missing) {
  for (std::size_t i = jobs.size(); i-- > 0;) {
    ReplicateSet common = jobs[i].replicates.within(missing);
    if (common.empty()) continue;
    ReplicateSet rest = jobs[i].replicates.without(missing);
    if (!rest.empty()) jobs.push_back({jobs[i].cell, jobs[i].series, std::move(rest)});
    jobs[i].replicates = std::move(common);
    jobs[i].series.push_back(series);
  }
}

}  // namespace

Shard parse_shard(const std::string& text) {
  const std::vector<std::string> numbers = split(text, '/');
  const std::uint64_t index = numbers.size() == 2 ? parse_count(numbers[0]).value_or(0) : 0;
  const std::uint64_t count = numbers.size() == 2 ? parse_count(numbers[1]).value_or(0) : 0;
  if (index < 1 || index > count || count > most_shards) {
    throw InputError(
        fmt::format("'{}' must be I/N with 1 <= I <= N <= {}, such as 3/8", text, most_shards));
  }
  return {index, count};
}

// Each fit passes over the rows; drawing the data and the start pass over the design matrix; and
// its Gram matrix is formed once.
double Job::cost() const {
  const double rows = std::max(cell->mean_rows, 1.0);
  const auto terms = static_cast<double>(cell->outline.terms.size());
  const auto fits = static_cast<double>(series.size());
  return rows * (1.3e-7 * fits + 2e-8 * terms + 8e-11 * terms * std::min(terms, rows));
}

std::size_t count_fits(std::span<const Job> jobs) {
  std::size_t fits = 0;
  for (const Job& job : jobs) fits += job.series.size() * job.replicates.size();
  return fits;
}

std::vector<Job> designs_of(const Study& study) {
  std::vector<Job> designs;
  std::unordered_map<std::string_view, std::size_t> positions;
  std::unordered_set<SeriesKey> seen;
  for (const Cell& cell : study.cells) {
    const auto [position, is_new] = positions.emplace(cell.outline.identity, designs.size());
    if (is_new) designs.push_back({.cell = &cell});
    for (const StudyEstimator& estimator : cell.estimators) {
      const SeriesKey key = series_key(cell.outline, estimator.outline);
      if (seen.insert(key).second) designs[position->second].series.push_back({key, &estimator});
    }
  }
  return designs;
}

std::vector<Job> plan_work(const Study& study, std::span<const std::size_t> replicates, Shard shard,
                           const StoredReplicates& stored) {
  std::unordered_map<SeriesKey, std::size_t> wanted;
  for (std::size_t c = 0; c < study.cells.size(); ++c) {
    for (const StudyEstimator& estimator : study.cells[c].estimators) {
      std::size_t& count = wanted[series_key(study.cells[c].outline, estimator.outline)];
      count = std::max(count, replicates[c]);
    }
  }
  std::vector<Job> designs = designs_of(study);
  std::stable_sort(designs.begin(), designs.end(),
                   [](const Job& a, const Job& b) { return a.cost() > b.cost(); });

  std::vector<Job> plan;
  LoadBalancer balancer(shard.count);
  for (std::size_t d = 0; d < designs.size(); ++d) {
    const Job& design = designs[d];
    std::size_t most = 0;
    for (const Series& series : design.series) most = std::max(most, wanted[series.key]);
    std::vector<Job> jobs{{.cell = design.cell}};
    if (!study.until) {
      jobs[0].replicates = share_of(most, design.cost(), shard, balancer);
    } else if (shard.in_rounds) {
      jobs[0].replicates =
          share_of_rounds(*study.until, most, shard, d * study.until->min_replicates);
    } else if (balancer.assign(design.cost()) == shard.index) {
      jobs[0].replicates = ReplicateSet::up_to(most);
    }
    for (const Series& series : design.series) {
      add_series(jobs, series, ReplicateSet::up_to(wanted[series.key]).without(stored(series.key)));
    }
    for (Job& job : jobs) {
      if (!job.series.empty()) plan.push_back(std::move(job));
    }
  }
  return plan;
}

}  // namespace geesim
