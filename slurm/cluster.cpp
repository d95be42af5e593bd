#include "slurm/cluster.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <map>
#include <set>
#include <sstream>
#include <stdexcept>

#include "support/duration.hpp"
#include "support/process.hpp"
#include "support/text.hpp"

namespace geesim::slurm {
namespace {

/// Filters, formats and defaults that would change what a question means.
bool is_preference(std::string_view name) {
  return name.starts_with("SQUEUE_") || name.starts_with("SINFO_") ||
         name.starts_with("SCANCEL_") || name.starts_with("SCONTROL_") || name == "SLURM_CLUSTERS";
}

/// What sbatch would hand down from a job in which it runs, such as that job's CPUs and memory, and
/// a default that would make an array of the merge.
bool misleads_sbatch(std::string_view name) {
  const bool finds_slurm = name.starts_with("SLURM_CONF") || name.starts_with("SLURM_SACK") ||
                           name == "SLURM_CLUSTERS" || name == "SLURM_JWT";
  return name == "SBATCH_ARRAY_INX" ||
         (std::getenv("SLURM_JOB_ID") != nullptr && name.starts_with("SLURM_") && !finds_slurm);
}

ProcessResult run_without(bool (*is_unwanted)(std::string_view),
                          const std::vector<std::string>& command) {
  std::vector<std::string> words{"env"};
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view setting(*entry);
    const std::string name(setting.substr(0, setting.find('=')));
    if (is_unwanted(name)) words.insert(words.end(), {"-u", name});
  }
  words.insert(words.end(), command.begin(), command.end());
  return run_process({.arguments = words});
}

/// The number after a key, as in "MaxArraySize    = 1001" or "...,max_array_tasks=500,...".
std::optional<std::uint64_t> setting(std::string_view config, std::string_view key) {
  const std::size_t position = config.find(key);
  if (position == std::string_view::npos) return std::nullopt;
  config.remove_prefix(position + key.size());
  config.remove_prefix(std::min(config.find_first_not_of(" ="), config.size()));
  return parse_count(config.substr(0, config.find_first_not_of("0123456789")));
}

/// The partitions of `scontrol show partition` that give each job whole nodes. Only up to 25.11
/// does sinfo say so too.
std::set<std::string> exclusive_partitions(const std::string& listing) {
  constexpr std::string_view name_key = "PartitionName=";
  std::set<std::string> names;
  std::istringstream words(listing);
  for (std::string word, name; words >> word;) {
    if (word.starts_with(name_key)) name = word.substr(name_key.size());
    if (word == "Exclusive=NODE" || word == "Exclusive=TOPO" || word == "ExclusiveTopo=YES") {
      names.insert(name);
    }
  }
  return names;
}

/// Whether sbatch's message is a verdict on the job. Slurm has too many ways to lose an answer for
/// a list of them to be whole, so whatever is no plain verdict leaves the matter open.
bool is_verdict(const std::string& message) {
  const std::string text = lower_case(message);
  const auto mentions = [&](std::initializer_list<const char*> phrases) {
    return std::ranges::any_of(
        phrases, [&](const char* phrase) { return text.find(phrase) != std::string::npos; });
  };
  return mentions({"invalid", "denied", "not allowed", "not permitted", "not available", "violates",
                   "exceeds", "limit", "specifi", "satisfied", "unrecognized", "requires"}) &&
         !mentions({"socket", "timed out", "zero bytes", "receive", "send failure", "connection"});
}

/// A line for each kind of node in each partition. The default partition's first name has a star.
constexpr const char* partition_format = "%P|%R|%l|%h|%c|%m";

void read_partitions(const std::string& listing, bool all_are_whole,
                     const std::set<std::string>& exclusive, Limits& limits) {
  const std::vector<std::string> chosen = split(limits.partition, ',');
  const bool takes_default = limits.partition.empty();
  for (const std::string& line : split(listing, '\n')) {
    const std::vector<std::string> fields = split(line, '|');
    if (fields.size() != 6) continue;
    if (takes_default ? !fields[0].ends_with('*')
                      : std::count(chosen.begin(), chosen.end(), fields[1]) == 0) {
      continue;
    }
    if (takes_default) limits.partition = fields[1];
    if (fields[2].find(':') != std::string::npos) {  // Not "infinite".
      limits.seconds = std::min(limits.seconds.value_or(1e300), parse_duration(fields[2]));
    }
    const std::size_t cpus = parse_count(fields[4]).value_or(0);
    const std::size_t megabytes = parse_count(fields[5]).value_or(0);
    const bool is_whole =
        all_are_whole || fields[3] == "EXCLUSIVE" || exclusive.contains(fields[1]);
    if (cpus == 0 || !is_whole) continue;
    const WholeNodes known = limits.whole_nodes.value_or(WholeNodes{cpus, cpus, megabytes});
    limits.whole_nodes = {std::min(known.fewest_cpus, cpus), std::max(known.most_cpus, cpus),
                          std::min(known.least_megabytes, megabytes)};
  }
}

}  // namespace

std::vector<std::string> Cluster::command(std::vector<std::string> words) const {
  if (!name_.empty()) words.insert(words.begin() + 1, "--clusters=" + name_);
  return words;
}

std::optional<std::string> Cluster::ask(const std::vector<std::string>& words) const {
  ProcessResult result = run_without(is_preference, command(words));
  return result.status == 0 ? std::optional(std::move(result.output)) : std::nullopt;
}

Limits Cluster::limits(const SbatchOptions& options) const {
  Limits limits{.partition = options.value(option::partition).value_or("")};
  const std::optional<std::string> config = ask({"scontrol", "show", "config"});
  if (!config) return limits;
  // MaxArraySize caps the index, so tasks count from 0 and an array has at most that many.
  limits.array_size = setting(*config, "\nMaxArraySize").value_or(limits.array_size);
  limits.array_size = std::min<std::size_t>(limits.array_size,
                                            setting(*config, "max_array_tasks").value_or(SIZE_MAX));
  if (limits.array_size == 0) throw std::runtime_error("this cluster does not allow job arrays");
  read_partitions(
      ask({"sinfo", "--noheader", "--all", "--exact", "--format", partition_format}).value_or(""),
      options.asks_for_whole_nodes() || config->find("= select/linear") != std::string::npos,
      exclusive_partitions(ask({"scontrol", "--all", "show", "partition"}).value_or("")), limits);
  return limits;
}

bool Cluster::enforces_accounts() const {
  return std::ranges::any_of(split(ask({"scontrol", "show", "config"}).value_or(""), '\n'),
                             [](const std::string& line) {
                               return line.starts_with("AccountingStorageEnforce") &&
                                      line.find("associations") != std::string::npos;
                             });
}

// It asks for the user's jobs, since squeue fails when asked for an id that it has forgotten. A
// folder's name may hold any character, so it comes last, and a mark ends each job.
std::vector<QueuedJob> Cluster::jobs() const {
  constexpr std::string_view mark = "|//\n";
  const ProcessResult result = run_without(
      is_preference, command({"squeue", "--noheader", "--array", "--all", "--states=all", "--user",
                              std::to_string(::getuid()), "--format", "%F|%K|%T|%r|%P|%Z|//"}));
  if (result.status != 0) {
    throw std::runtime_error("squeue failed: " + std::string(trim(result.errors)));
  }
  std::vector<QueuedJob> jobs;
  std::string_view rest = result.output;
  for (std::size_t end = 0; (end = rest.find(mark)) != std::string_view::npos;
       rest.remove_prefix(end + mark.size())) {
    std::string_view line = rest.substr(0, end);
    QueuedJob& job = jobs.emplace_back();
    for (std::string* field : {&job.id, &job.index, &job.state, &job.reason, &job.partition}) {
      *field = line.substr(0, line.find('|'));
      line.remove_prefix(std::min(field->size() + 1, line.size()));
    }
    job.folder = line;
    job.id.erase(0, job.id.rfind('\n') + 1);  // A heading, such as "CLUSTER: name".
    if (job.index == "N/A") job.index.clear();
  }
  const auto blames_account = [](const QueuedJob& job) { return job.reason == "InvalidAccount"; };
  if (std::ranges::any_of(jobs, blames_account) && !enforces_accounts()) {
    for (QueuedJob& job : jobs) job.accounts_are_enforced = false;
  }
  return jobs;
}

Receipt Cluster::submit(const std::vector<std::string>& command) {
  const ProcessResult result = run_without(misleads_sbatch, command);
  // The last line is "ID" or "ID;CLUSTER". A site's filter may print advice before it.
  const std::vector<std::string> lines = split(trim(result.output), '\n');
  const std::string id = lines.empty() ? "" : lines.back().substr(0, lines.back().find(';'));
  if (result.status == 0 && parse_count(id)) return {id, result.errors};

  const std::string message(trim(result.errors + result.output));
  return {std::nullopt, message, result.status != 0 && is_verdict(message)};
}

void Cluster::cancel(const std::vector<QueuedJob>& jobs) const {
  std::vector<std::string> words{"scancel"};
  std::map<std::string, std::vector<std::string>> tasks;
  for (const QueuedJob& job : jobs) {
    job.is_task() ? tasks[job.id].push_back(job.index) : words.push_back(job.id);
  }
  for (const auto& [id, indices] : tasks) {
    words.push_back(fmt::format("{}_[{}]", id, join(indices, ",")));
  }
  if (!jobs.empty()) run_without(is_preference, command(words));
}

}  // namespace geesim::slurm
