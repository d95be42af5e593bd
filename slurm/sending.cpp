#include "slurm/sending.hpp"

#include <fmt/core.h>

#include <iostream>
#include <stdexcept>

#include "support/duration.hpp"
#include "support/process.hpp"
#include "support/text.hpp"

namespace geesim::slurm {
namespace {

/// The setting that meets the rule which a refusal seems to be about.
std::string advice_on(const std::string& refusal) {
  const std::string text = lower_case(refusal);
  const auto mentions = [&](const char* words) { return text.find(words) != std::string::npos; };
  if (mentions("submitjob") || mentions("simultaneous jobs")) {
    return "\nIf the site limits the jobs in the queue, give its limit with --max-queued N.";
  }
  if (mentions("--mem") || mentions("memory")) {
    return "\nIf the site takes no --mem, add --memory cpu or --memory none.";
  }
  return "";
}

}  // namespace

Sender::Sender(Cluster cluster, std::string folder, std::set<std::string> known)
    : cluster_(std::move(cluster)), folder_(std::move(folder)), known_(std::move(known)) {}

std::string Sender::send(const std::vector<std::string>& command) {
  const Receipt receipt = Cluster::submit(command);
  if (receipt.id) std::cerr << receipt.message;
  std::string id = receipt.id ? *receipt.id : recover(receipt, command);
  known_.insert(id);
  sent_.push_back({.id = id});
  return id;
}

void Sender::cancel_all() const { cluster_.cancel(sent_); }

std::optional<std::string> Sender::find_new_job() const {
  for (const QueuedJob& job : cluster_.jobs()) {
    if (job.folder == folder_ && !known_.contains(job.id)) return job.id;
  }
  return std::nullopt;
}

// With --quiet sbatch prints no id, and a busy controller may accept a job after sbatch has given
// up on its answer. Even a refusal is checked once, since sites wrap sbatch in scripts of their
// own.
std::string Sender::recover(const Receipt& receipt, const std::vector<std::string>& command) const {
  bool answered = false;
  for (const double pause : {0.0, 2.0, 8.0}) {
    sleep_seconds(pause);
    try {
      if (const auto id = find_new_job()) return *id;
      answered = true;
    } catch (const std::runtime_error&) {
      answered = false;
    }
    if (receipt.is_refusal) break;
  }
  const char* verdict = receipt.is_refusal ? "sbatch rejected the job"
                        : answered         ? "sbatch gave no id, and the job is not in the queue"
                                   : "sbatch gave no id and squeue no answer, so the job may be in "
                                     "the queue; if it is, cancel it before you submit again";
  throw std::runtime_error(fmt::format("{}:\n{}\nThe command was: {}{}", verdict, receipt.message,
                                       shell_command(command), advice_on(receipt.message)));
}

}  // namespace geesim::slurm
