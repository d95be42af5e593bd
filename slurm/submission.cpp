#include "slurm/submission.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "slurm/sending.hpp"
#include "support/process.hpp"
#include "support/text.hpp"

namespace geesim::slurm {
namespace {

/// What `run` and `slurm submit` need beside the frozen study, which has every override but the
/// precision goal.
std::vector<std::string> study_options(const Study& study, const SubmitOptions& submit) {
  std::vector<std::string> options;
  if (study.until) {
    options = {"--until",          fmt::format("{}={}", study.until->metric, study.until->mcse),
               "--min-replicates", std::to_string(study.until->min_replicates),
               "--max-replicates", std::to_string(study.until->max_replicates)};
  }
  if (submit.allow_external) options.emplace_back("--allow-external");
  if (submit.time_fits) options.emplace_back("--time-fits");
  return options;
}

std::vector<std::string> next_round_options(const Study& study, const SubmitOptions& submit,
                                            std::size_t rounds_done) {
  std::vector<std::string> options = study_options(study, submit);
  options.insert(options.end(), {"--tasks", std::to_string(submit.tasks), "--after-rounds",
                                 std::to_string(rounds_done)});
  for (std::string& word : submit.for_next_round().site.arguments()) {
    options.push_back(std::move(word));
  }
  return options;
}

}  // namespace

SubmitOptions SubmitOptions::for_next_round() const {
  SubmitOptions next = *this;
  next.retry_failed = false;
  next.on_mismatch = OnMismatch::refuse;
  next.site.sbatch =
      site.sbatch.without(option::begin).without(option::dependency).without(option::hold);
  return next;
}

Submission::Submission(const Study& study, const std::string& path, SubmitOptions options)
    : study_(study),
      path_(path),
      options_(std::move(options)),
      run_(study, path, std::nullopt, options_.on_mismatch,
           {.retry_failed = options_.retry_failed, .in_rounds = study.until.has_value()}),
      cluster_(options_.site.sbatch.cluster()),
      folders_(path),
      number_(folders_.next_number()) {
  if (!options_.dry_run && !find_program("sbatch")) {
    throw std::runtime_error(
        "sbatch is not on the PATH: submit from a login node, or see the scripts with --dry-run");
  }
  limits_ = cluster_.limits(options_.site.sbatch);
  plan_ = {.name = job_name(study.name),
           .program = own_program(),
           .folder = folders_.path(number_),
           .result = absolute_path(path),
           .run_options = study_options(study, options_),
           .shard_count = options_.tasks,
           .site = options_.site};
  if (study.until) {
    plan_.run_options.emplace_back("--round");
    plan_.next_round = next_round_options(study, options_, rounds_done());
  }
  survey_queue();
  const std::vector<double> costs = choose_shards();
  if (is_needless()) return;
  share_out_shards();
  size_jobs(costs);
}

std::string Submission::plan_id() const {
  return fmt::format("{}-{}{}", run_.manifest().fingerprint, plan_.shard_count,
                     study_.until ? "-rounds" : "");
}

void Submission::survey_queue() {
  std::vector<QueuedJob> jobs;
  try {
    if (find_program("squeue")) jobs = cluster_.jobs();
  } catch (const std::runtime_error&) {
    const bool matters = number_ > 1 || (options_.site.max_queued && !options_.dry_run);
    if (matters) throw;
  }
  const bool starts_afresh = options_.on_mismatch == OnMismatch::overwrite;
  backlog_ = read_backlog(jobs, folders_, starts_afresh ? "" : plan_id(), limits_.partition);
}

/// Returns the cost of each shard that it chose.
std::vector<double> Submission::choose_shards() {
  std::vector<double> costs;
  for (std::size_t index = 1; index <= plan_.shard_count; ++index) {
    const std::vector<Job> jobs = run_.missing({index, plan_.shard_count});
    if (jobs.empty()) continue;
    missing_fits_ += count_fits(jobs);
    double cost = 0;
    for (const Job& job : jobs) {
      cost += job.cost() * static_cast<double>(job.replicates.size());
      last_replicate_ = std::max(last_replicate_, job.replicates.ranges().back().end - 1);
    }
    if (const auto task = backlog_.shards.find(index); task != backlog_.shards.end()) {
      ++queued_shards_;
      if (std::count(arrays_.begin(), arrays_.end(), task->second) == 0) {
        arrays_.push_back(task->second);
      }
    } else {
      plan_.shards.push_back(index);
      costs.push_back(cost);
    }
  }
  earlier_arrays_ = arrays_;
  return costs;
}

// Where there may not be a task for each shard, a task runs several in turn. So a shard means the
// same in every submission, however full the queue is.
void Submission::share_out_shards() {
  const Site& site = options_.site;
  if (plan_.shards.empty()) return;
  std::size_t room = plan_.shards.size();
  if (site.max_running) room = limits_.array_size;  // Slurm limits each array by itself.
  if (site.max_queued) {
    const std::size_t taken = backlog_.places_taken + merge_places;
    if (taken >= *site.max_queued) {
      throw std::runtime_error(fmt::format(
          "you have {} in the queue, and --max-queued {} leaves no room for a task and the merge; "
          "submit again when some have ended",
          counted(backlog_.places_taken, "job"), *site.max_queued));
    }
    room = std::min(room, *site.max_queued - taken);
  }
  plan_.shards_per_task = (plan_.shards.size() + room - 1) / room;
}

void Submission::size_jobs(const std::vector<double>& costs) {
  std::vector<double> task_costs(plan_.tasks());
  for (std::size_t i = 0; i < costs.size(); ++i) task_costs[i / plan_.shards_per_task] += costs[i];
  Pilot pilot;
  if (!costs.empty() || study_.until) {
    pilot = run_pilot(study_, {.seconds = 1, .allow_external = options_.allow_external});
  }
  if (!costs.empty()) {
    const Site& site = options_.site;
    const std::size_t cpus = parse_count(site.sbatch.value(option::cpus_per_task).value_or(""))
                                 .value_or(site.threads.value_or(1));
    plan_.memory = pilot.memory;
    plan_.task = task_resources(pilot, *std::max_element(task_costs.begin(), task_costs.end()),
                                std::max<std::size_t>(cpus, 1), limits_);
  }
  const std::size_t replicates = !study_.until         ? study_.replicates
                                 : last_replicate_ > 0 ? last_replicate_
                                                       : study_.until->max_replicates;
  plan_.merge = merge_resources(study_, replicates, plan_.shard_count,
                                study_.until ? pilot.memory.on(1) : 0, limits_);
}

bool Submission::is_needless() const {
  if (run_.only_reads()) return true;
  return missing_fits_ == 0 && run_.store().parts().empty() && !run_.changes_study();
}

std::string Submission::summary() const {
  std::string text =
      fmt::format("{}: {} to compute{}, in {} of {}.\n", study_.name, counted(missing_fits_, "fit"),
                  study_.until ? " in this round" : "", plan_.shards.size() + queued_shards_,
                  counted(plan_.shard_count, "task"));
  if (queued_shards_ > 0) {
    text += fmt::format("Still in the queue, and not submitted again: {}.\n",
                        counted(queued_shards_, "task"));
  }
  if (!backlog_.stuck.empty()) {
    text += fmt::format("Replacing {} that cannot start ({}).\n",
                        counted(backlog_.stuck.size(), "job"), backlog_.stuck.front().reason);
  }
  if (plan_.shards.empty()) return text;
  if (plan_.shards_per_task > 1) {
    text += fmt::format("To keep within the limits, Slurm gets {}, of up to {} shards each.\n",
                        counted(plan_.tasks(), "task"), plan_.shards_per_task);
  }
  if (limits_.whole_nodes) {
    text += fmt::format("Each task is given a whole node, and uses up to {}.\n",
                        counted(plan_.task.cpus, "CPU"));
  }
  const std::string memory = memory_option(plan_.site, plan_.task);
  return text + fmt::format(
                    "By a pilot, a task takes about {}. Suggested: --time={} (minutes){}; "
                    "options after '--' override that.\n",
                    format_duration(plan_.task.expected_seconds), plan_.task.minutes,
                    memory.empty() ? "" : " " + memory);
}

// With a limit on the running tasks, the new ones wait for those that are queued already.
std::vector<std::string> Submission::array_command(std::size_t first) const {
  return slurm::array_command(
      plan_, first, std::min(limits_.array_size, plan_.tasks() - first),
      options_.site.max_running ? earlier_arrays_ : std::vector<std::string>());
}

std::string Submission::preview() const {
  const auto titled = [](const std::string& title, const std::string& body) {
    return fmt::format("# ==== {} ====\n{}\n", title, body);
  };
  std::string commands;
  std::vector<std::string> arrays = arrays_;
  for (std::size_t first = 0; first < plan_.tasks(); first += limits_.array_size) {
    commands += shell_command(array_command(first)) + "\n";
    arrays.push_back(fmt::format("ARRAY_{}", first / limits_.array_size + 1));
  }
  commands += shell_command(merge_command(plan_, arrays));
  return (plan_.shards.empty() ? "" : titled(task_file, task_script(plan_))) +
         titled(merge_file, merge_script(plan_)) + titled("commands", commands);
}

// Without the log folder sbatch would succeed, and every job fail without a word.
void Submission::freeze() {
  number_ = folders_.make_next();
  plan_.folder = folders_.path(number_);
  make_folder(path_in(plan_.folder, log_folder));
  write_file(path_in(plan_.folder, study_file), study_.text);
  if (!plan_.shards.empty()) write_file(path_in(plan_.folder, task_file), task_script(plan_));
  write_file(path_in(plan_.folder, merge_file), merge_script(plan_));
}

Watch Submission::submit() {
  freeze();
  run_.claim();
  cluster_.cancel(backlog_.stuck);
  Sender sender(cluster_, plan_.folder, backlog_.ids);
  try {
    std::string ledger;
    const std::size_t each = plan_.shards_per_task;
    for (std::size_t first = 0; first < plan_.tasks(); first += limits_.array_size) {
      arrays_.push_back(sender.send(array_command(first)));
      const std::size_t end = std::min((first + limits_.array_size) * each, plan_.shards.size());
      for (std::size_t i = first * each; i < end; ++i) {
        ledger += ledger_line(arrays_.back(), i / each - first, plan_.shards[i], plan_id());
      }
      write_file(path_in(plan_.folder, ledger_file), ledger);
    }
    merge_job_ = sender.send(merge_command(plan_, arrays_));
  } catch (const std::exception&) {
    sender.cancel_all();
    run_.withdraw();
    throw;
  }
  cluster_.cancel(backlog_.old_merges);
  return {cluster_, folders_, number_, arrays_};
}

std::string Submission::how_to_follow() const {
  const std::string arrays =
      arrays_.empty()
          ? ""
          : fmt::format("array job{} {} and ", arrays_.size() > 1 ? "s" : "", join(arrays_, ", "));
  std::vector<std::string> jobs = arrays_;
  jobs.push_back(merge_job_);
  return fmt::format(
      "Submitted {}merge job {}.\n"
      "  Queue:     {} --jobs {}\n"
      "  Progress:  geesim status {}\n"
      "  Logs:      {}\n"
      "  Cancel:    {} {}\n{}"
      "If tasks fail or are cancelled, submit again: only what is missing is run.\n",
      arrays, merge_job_, shell_command(cluster_.command({"squeue"})), join(jobs, ","),
      shell_quote(path_), shell_quote(path_in(plan_.folder, log_folder)),
      shell_command(cluster_.command({"scancel"})), join(jobs, " "),
      study_.until ? "Each merge submits the next round, until the precision is reached.\n" : "");
}

}  // namespace geesim::slurm
