#include "slurm/submission.hpp"

#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <map>
#include <set>

#include "support/process.hpp"
#include "support/text.hpp"

namespace geesim::slurm {
namespace {

/// In each submission's folder: a line "JOB_INDEX,SHARD,PLAN" for each of its tasks.
constexpr const char* ledger_file = "tasks.csv";

/// Shards of two submissions hold the same fits only if this is the same.
std::string plan_id(const StoredRun& run, std::size_t shard_count) {
  return fmt::format("{}-{}", run.manifest().fingerprint, shard_count);
}

/// The shards that earlier submissions still have in the queue, each with the id of its array.
std::map<std::size_t, std::string> queued_shards(const std::string& folder,
                                                 const std::string& plan) {
  std::map<std::string, std::size_t> shard_of_task;
  for (const std::string& name : list_folder(folder)) {
    const std::string ledger = path_in(path_in(folder, name), ledger_file);
    if (!path_exists(ledger)) continue;
    for (const std::string& line : split(read_file(ledger, 1 << 24), '\n')) {
      const std::vector<std::string> fields = split(line, ',');
      if (fields.size() != 3 || fields[2] != plan) continue;
      shard_of_task[fields[0]] = parse_count(fields[1]).value_or(0);
    }
  }
  std::map<std::size_t, std::string> queued;
  if (shard_of_task.empty() || !find_program("squeue")) return queued;
  for (const QueuedJob& job : read_queue()) {
    const auto task = shard_of_task.find(job.id + "_" + job.index);
    if (task != shard_of_task.end() && !job.is_ending()) queued[task->second] = job.id;
  }
  return queued;
}

std::string next_folder(const std::string& folder) {
  std::uint64_t last = 0;
  for (const std::string& name : list_folder(folder))
    last = std::max(last, parse_count(name).value_or(0));
  return path_in(folder, std::to_string(last + 1));
}

/// The frozen text has every override but the precision goal.
std::vector<std::string> run_options(const Study& study, bool allow_external) {
  std::vector<std::string> options;
  if (study.until) {
    options = {"--until",          fmt::format("{}={}", study.until->metric, study.until->mcse),
               "--min-replicates", std::to_string(study.until->min_replicates),
               "--max-replicates", std::to_string(study.until->max_replicates)};
  }
  if (allow_external) options.emplace_back("--allow-external");
  return options;
}

bool can_never_start(const QueuedJob& job) {
  static const std::set<std::string> reasons = {"DependencyNeverSatisfied",
                                                "PartitionTimeLimit",
                                                "PartitionConfig",
                                                "BadConstraints",
                                                "QOSMaxWallDurationPerJobLimit",
                                                "AssocMaxWallDurationPerJobLimit",
                                                "InvalidQOS",
                                                "launch failed requeued held"};
  return job.state == "PENDING" && reasons.contains(job.reason);
}

}  // namespace

Submission::Submission(const Study& study, const std::string& path, SubmitOptions options)
    : study_(study),
      path_(path),
      options_(std::move(options)),
      run_(study, path, std::nullopt, options_.on_mismatch),
      submissions_folder_(absolute_path(path) + ".slurm") {
  if (!options_.dry_run && !find_program("sbatch")) {
    throw std::runtime_error(
        "sbatch is not on the PATH: submit from a login node, or see the scripts with --dry-run");
  }
  limits_ = read_limits(options_.site);
  plan_ = {.name = job_name(study.name),
           .program = own_program(),
           .folder = next_folder(submissions_folder_),
           .result = absolute_path(path),
           .run_options = run_options(study, options_.allow_external),
           .setup = options_.setup,
           .shard_count = options_.tasks,
           .threads = options_.threads,
           .merge = merge_resources(study, options_.tasks, limits_.seconds),
           .site = options_.site};
  choose_shards();
}

void Submission::choose_shards() {
  std::map<std::size_t, std::string> queued;
  if (options_.on_mismatch != OnMismatch::overwrite) {
    queued = queued_shards(submissions_folder_, plan_id(run_, plan_.shard_count));
  }
  double largest_cost = 0;
  for (std::size_t index = 1; index <= plan_.shard_count; ++index) {
    const std::vector<Job> jobs = run_.missing({index, plan_.shard_count});
    if (jobs.empty()) continue;
    missing_fits_ += count_fits(jobs);
    if (const auto task = queued.find(index); task != queued.end()) {
      ++queued_shards_;
      if (std::count(arrays_.begin(), arrays_.end(), task->second) == 0)
        arrays_.push_back(task->second);
      continue;
    }
    plan_.shards.push_back(index);
    double cost = 0;
    for (const Job& job : jobs) {
      cost += job.cost() * static_cast<double>(study_.until ? expected_replicates(study_)
                                                            : job.replicates.size());
    }
    largest_cost = std::max(largest_cost, cost);
  }
  if (plan_.shards.empty()) return;
  const std::size_t threads = parse_count(options_.site.value("--cpus-per-task", 'c').value_or(""))
                                  .value_or(options_.threads.value_or(1));
  const Pilot pilot = run_pilot(study_, {.seconds = 1, .allow_external = options_.allow_external});
  plan_.task =
      task_resources(pilot, largest_cost, std::max<std::size_t>(threads, 1), limits_.seconds);
}

bool Submission::is_needless() const {
  return missing_fits_ == 0 && run_.store().parts().empty() && !run_.changes_study();
}

std::string Submission::summary() const {
  std::string text =
      fmt::format("{}: {}{} to compute, in {} of {}.\n", study_.name,
                  study_.until ? "at least " : "", counted(missing_fits_, "fit"),
                  plan_.shards.size() + queued_shards_, counted(plan_.shard_count, "task"));
  if (study_.until && plan_.shard_count > designs_of(study_).size()) {
    text +=
        "A run to a precision has at most one task for each design; --threads gives it more "
        "cores.\n";
  }
  if (queued_shards_ > 0) {
    text += fmt::format("Still in the queue, and not submitted again: {}.\n",
                        counted(queued_shards_, "task"));
  }
  if (!plan_.shards.empty()) {
    text += fmt::format(
        "By a pilot, a task takes about {}. Suggested: --time={} (minutes) --mem={}M; "
        "options after '--' override them.\n",
        format_duration(plan_.task.expected_seconds), plan_.task.minutes, plan_.task.megabytes);
  }
  return text;
}

std::string Submission::preview() const {
  const auto titled = [](const std::string& title, const std::string& body) {
    return fmt::format("# ==== {} ====\n{}\n", title, body);
  };
  std::string commands;
  std::vector<std::string> arrays = arrays_;
  for (std::size_t first = 0; first < plan_.shards.size(); first += limits_.array_size) {
    const std::size_t count = std::min(limits_.array_size, plan_.shards.size() - first);
    commands += shell_command(array_command(plan_, first, count)) + "\n";
    arrays.push_back(fmt::format("ARRAY_{}", first / limits_.array_size + 1));
  }
  commands += shell_command(merge_command(plan_, arrays));
  return (plan_.shards.empty() ? "" : titled(task_file, task_script(plan_))) +
         titled(merge_file, merge_script(plan_)) + titled("commands", commands);
}

// Without the log folder sbatch would succeed, and every job fail without a word.
void Submission::freeze() {
  make_folder(submissions_folder_);
  while (::mkdir(plan_.folder.c_str(), 0777) != 0) {
    if (errno != EEXIST) throw WriteError(plan_.folder, errno);
    plan_.folder = next_folder(submissions_folder_);  // Another submission took it.
  }
  make_folder(logs());
  write_file(path_in(plan_.folder, study_file), study_.text);
  if (!plan_.shards.empty()) write_file(path_in(plan_.folder, task_file), task_script(plan_));
  write_file(path_in(plan_.folder, merge_file), merge_script(plan_));
}

void Submission::submit() {
  freeze();
  run_.claim();
  std::vector<std::string> submitted;
  try {
    std::string ledger;
    for (std::size_t first = 0; first < plan_.shards.size(); first += limits_.array_size) {
      const std::size_t count = std::min(limits_.array_size, plan_.shards.size() - first);
      submitted.push_back(slurm::submit(array_command(plan_, first, count)));
      for (std::size_t index = 0; index < count; ++index) {
        ledger += fmt::format("{}_{},{},{}\n", submitted.back(), index, plan_.shards[first + index],
                              plan_id(run_, plan_.shard_count));
      }
    }
    write_file(path_in(plan_.folder, ledger_file), ledger);
    arrays_.insert(arrays_.end(), submitted.begin(), submitted.end());
    merge_job_ = slurm::submit(merge_command(plan_, arrays_));
  } catch (const std::exception&) {
    cancel(submitted);
    run_.withdraw();
    throw;
  }
}

std::vector<std::string> Submission::all_jobs() const {
  std::vector<std::string> jobs = arrays_;
  jobs.push_back(merge_job_);
  return jobs;
}

std::string Submission::how_to_follow() const {
  const std::string arrays =
      arrays_.empty()
          ? ""
          : fmt::format("array job{} {} and ", arrays_.size() > 1 ? "s" : "", join(arrays_, ", "));
  return fmt::format(
      "Submitted {}merge job {}.\n"
      "  Queue:     squeue --jobs {}\n"
      "  Progress:  geesim status {}\n"
      "  Logs:      {}\n"
      "  Cancel:    scancel {}\n"
      "If tasks fail or are cancelled, submit again: only what is missing is run.\n",
      arrays, merge_job_, join(all_jobs(), ","), shell_quote(path_), shell_quote(logs()),
      join(all_jobs(), " "));
}

void Submission::wait() const {
  constexpr int most_silences = 10;  // A busy controller misses a question now and then.
  const std::vector<std::string> jobs = all_jobs();
  const Stopwatch watch;
  for (int silences = 0;; sleep_seconds(std::clamp(watch.seconds() / 20, 0.25, 30.0))) {
    std::vector<QueuedJob> queue;
    try {
      queue = read_queue();
      silences = 0;
    } catch (const std::runtime_error&) {
      if (++silences == most_silences) throw;
      continue;
    }
    bool merge_is_queued = false;
    for (const QueuedJob& job : queue) {
      if (std::count(jobs.begin(), jobs.end(), job.id) == 0) continue;
      if (can_never_start(job)) {
        throw std::runtime_error(fmt::format("job {} cannot start ({}); cancel with: scancel {}",
                                             job.id, job.reason, join(jobs, " ")));
      }
      merge_is_queued |= job.id == merge_job_;
    }
    if (!merge_is_queued) return;
  }
}

}  // namespace geesim::slurm
