#include "slurm/cluster.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <iostream>
#include <stdexcept>

#include "geesim/error.hpp"
#include "support/duration.hpp"
#include "support/process.hpp"
#include "support/text.hpp"

namespace geesim::slurm {
namespace {

/// Nothing if the program is missing or fails.
std::optional<std::string> output_of(const std::vector<std::string>& command) {
  if (!find_program(command.front())) return std::nullopt;
  ProcessResult result = run_process({.arguments = command});
  return result.status == 0 ? std::optional(std::move(result.output)) : std::nullopt;
}

/// The number after a key, as in "MaxArraySize    = 1001" or "...,max_array_tasks=500,...".
std::optional<std::uint64_t> setting(std::string_view config, std::string_view key) {
  const std::size_t position = config.find(key);
  if (position == std::string_view::npos) return std::nullopt;
  config.remove_prefix(position + key.size());
  config.remove_prefix(std::min(config.find_first_not_of(" ="), config.size()));
  return parse_count(config.substr(0, config.find_first_not_of("0123456789")));
}

std::optional<double> partition_seconds(const SiteOptions& site) {
  const char* preset = std::getenv("SBATCH_PARTITION");
  const std::string chosen =
      site.value("--partition", 'p').value_or(preset != nullptr ? preset : "");
  const std::vector<std::string> names = split(chosen, ',');
  std::optional<double> least;
  for (const std::string& line :
       split(output_of({"sinfo", "-h", "-o", "%P|%R|%l"}).value_or(""), '\n')) {
    const std::vector<std::string> fields = split(line, '|');
    if (fields.size() != 3 || fields[2].find(':') == std::string::npos) continue;  // "infinite"
    const bool applies = chosen.empty() ? fields[0].ends_with('*')
                                        : std::count(names.begin(), names.end(), fields[1]) > 0;
    if (applies) least = std::min(least.value_or(1e300), parse_duration(fields[2]));
  }
  return least;
}

}  // namespace

SiteOptions::SiteOptions(std::vector<std::string> words) : words_(std::move(words)) {
  if (!words_.empty() && !words_.front().starts_with('-')) {
    throw InputError(fmt::format(
        "'{}' is no option of sbatch; submit one study, and put sbatch's options after '--'",
        words_.front()));
  }
  constexpr std::pair<const char*, char> own_options[] = {
      {"--array", 'a'}, {"--chdir", 'D'}, {"--clusters", 'M'}, {"--wrap", 0}, {"--test-only", 0}};
  for (const auto& [name, letter] : own_options) {
    if (value(name, letter)) {
      throw InputError(fmt::format(
          "sbatch's {} cannot be passed on: geesim lays out and follows the jobs itself", name));
    }
  }
}

std::optional<std::string> SiteOptions::value(const std::string& name, char letter) const {
  const std::string short_name{'-', letter};
  std::optional<std::string> found;
  for (std::size_t i = 0; i < words_.size(); ++i) {
    const std::string& word = words_[i];
    if (word == name || word == short_name) {
      found = i + 1 < words_.size() ? words_[i + 1] : "";
    } else if (word.starts_with(name + "=")) {
      found = word.substr(name.size() + 1);
    } else if (word.starts_with(short_name)) {
      found = word.substr(short_name.size());
    }
  }
  return found;
}

Limits read_limits(const SiteOptions& site) {
  Limits limits;
  const std::optional<std::string> config = output_of({"scontrol", "show", "config"});
  if (!config) return limits;
  // MaxArraySize caps the index, so tasks count from 0 and an array has at most that many.
  limits.array_size = setting(*config, "\nMaxArraySize").value_or(limits.array_size);
  limits.array_size = std::min<std::size_t>(limits.array_size,
                                            setting(*config, "max_array_tasks").value_or(SIZE_MAX));
  if (limits.array_size == 0) throw std::runtime_error("this cluster does not allow job arrays");
  limits.seconds = partition_seconds(site);
  return limits;
}

// It asks for the user's jobs, since squeue fails when asked for an id that it has forgotten.
std::vector<QueuedJob> read_queue() {
  const ProcessResult result =
      run_process({.arguments = {"squeue", "--noheader", "--array", "--all", "--user",
                                 std::to_string(::getuid()), "--format", "%F|%K|%T|%r"}});
  if (result.status != 0)
    throw std::runtime_error("squeue failed: " + std::string(trim(result.errors)));
  std::vector<QueuedJob> jobs;
  for (const std::string& line : split(result.output, '\n')) {
    const std::vector<std::string> fields = split(line, '|');
    if (fields.size() == 4) jobs.push_back({fields[0], fields[1], fields[2], fields[3]});
  }
  return jobs;
}

std::string submit(const std::vector<std::string>& command) {
  const ProcessResult result = run_process({.arguments = command});
  // The last line is "ID" or "ID;CLUSTER". A site's filter may print advice before it.
  const std::vector<std::string> lines = split(trim(result.output), '\n');
  std::string id = lines.empty() ? "" : lines.back().substr(0, lines.back().find(';'));
  if (result.status != 0 || !parse_count(id)) {
    throw std::runtime_error(fmt::format("sbatch rejected the job:\n{}\nThe command was: {}",
                                         trim(result.errors + result.output),
                                         shell_command(command)));
  }
  std::cerr << result.errors;
  return id;
}

void cancel(const std::vector<std::string>& ids) {
  std::vector<std::string> command{"scancel"};
  command.insert(command.end(), ids.begin(), ids.end());
  if (!ids.empty()) output_of(command);
}

}  // namespace geesim::slurm
