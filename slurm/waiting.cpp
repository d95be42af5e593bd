#include "slurm/waiting.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <stdexcept>

#include "support/duration.hpp"
#include "support/process.hpp"

namespace geesim::slurm {
namespace {

/// Spaces the questions to Slurm, whose controller serves the whole site: 2, 6, 18 and 54 seconds,
/// and then a minute. The file that a merge leaves as it ends cuts a pause short.
class Pauses {
 public:
  explicit Pauses(const Folders& folders) : folders_(folders) {}

  void expect_end_of(std::size_t number) {
    if (expected_.insert(number).second) awaited_.insert(number);
  }

  void take() {
    const auto has_ended = [&](std::size_t number) { return folders_.holds(number, ended_file); };
    for (const Stopwatch pause; pause.seconds() < seconds_;) {
      const bool ends = std::erase_if(awaited_, has_ended) > 0;
      sleep_seconds(ends ? 0.3 : std::clamp(age_.seconds() / 50, 0.1, 10.0));
      if (!ends) continue;
      seconds_ = shortest;
      return;
    }
    seconds_ = std::min(3 * seconds_, longest);
  }

 private:
  static constexpr double shortest = 2;
  static constexpr double longest = 60;

  const Folders& folders_;
  std::set<std::size_t> expected_;
  std::set<std::size_t> awaited_;
  double seconds_ = shortest;
  Stopwatch age_;
};

}  // namespace

Watch::Watch(Cluster cluster, Folders folders, std::size_t number, std::vector<std::string> arrays)
    : cluster_(std::move(cluster)),
      folders_(std::move(folders)),
      number_(number),
      arrays_(std::move(arrays)) {}

std::vector<QueuedJob> Watch::live_jobs() const {
  std::vector<QueuedJob> jobs = cluster_.jobs();
  std::erase_if(jobs, [&](const QueuedJob& job) {
    return job.has_ended() || (folders_.number_of(job).value_or(0) < number_ &&
                               std::count(arrays_.begin(), arrays_.end(), job.id) == 0);
  });
  return jobs;
}

// While some of the jobs run there is work to wait for, and the others' reason may yet change.
std::optional<std::string> Watch::obstacle_among(const std::vector<QueuedJob>& jobs) const {
  const auto stuck = std::find_if(jobs.begin(), jobs.end(),
                                  [](const QueuedJob& job) { return job.can_never_start(); });
  std::set<std::string> ids;
  for (const QueuedJob& job : jobs) {
    if (!job.is_waiting()) return std::nullopt;
    ids.insert(job.id);
  }
  if (stuck == jobs.end()) return std::nullopt;
  std::vector<std::string> cancel = cluster_.command({"scancel"});
  cancel.insert(cancel.end(), ids.begin(), ids.end());
  return fmt::format(
      "job {} cannot start ({}).\nSubmit again with other options for sbatch, which replaces it, "
      "or cancel with: {}",
      stuck->id, stuck->reason, shell_command(cancel));
}

std::optional<std::string> Watch::obstacle() const {
  try {
    return obstacle_among(live_jobs());
  } catch (const std::runtime_error&) {
    return std::nullopt;
  }
}

void Watch::wait() const {
  constexpr int most_silences = 10;  // A busy controller misses a question now and then.
  Pauses pauses(folders_);
  pauses.expect_end_of(number_);
  int silences = 0;
  for (bool merge_is_queued = true; merge_is_queued;) {
    pauses.take();
    std::vector<QueuedJob> jobs;
    try {
      jobs = live_jobs();
      silences = 0;
    } catch (const std::runtime_error&) {
      if (++silences == most_silences) throw;
      continue;
    }
    if (const auto why = obstacle_among(jobs)) throw std::runtime_error(*why);
    merge_is_queued = false;
    for (const QueuedJob& job : jobs) {
      if (job.is_task()) continue;
      merge_is_queued = true;
      pauses.expect_end_of(folders_.number_of(job).value_or(number_));
    }
  }
}

bool Watch::round_is_due() const {
  const std::vector<std::size_t> numbers = folders_.numbers();
  return std::any_of(numbers.begin(), numbers.end(), [&](std::size_t number) {
    return number >= number_ && folders_.holds(number, round_due_file);
  });
}

std::string Watch::last_logs() const {
  std::size_t last = number_;
  for (const std::size_t number : folders_.numbers()) {
    if (number > last && folders_.holds(number, ended_file)) last = number;
  }
  return path_in(folders_.path(last), log_folder);
}

}  // namespace geesim::slurm
