#include "slurm/job.hpp"

#include <algorithm>
#include <initializer_list>
#include <string_view>

namespace geesim::slurm {
namespace {

bool is_among(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

/// Some versions of Slurm write a reason in words with underscores.
bool says(std::string reason, std::string_view phrase) {
  std::replace(reason.begin(), reason.end(), '_', ' ');
  return reason.find(phrase) != std::string::npos;
}

bool partition_refuses(const std::string& reason) {
  return is_among(reason, {"PartitionConfig", "PartitionNodeLimit", "PartitionTimeLimit",
                           "MaxMemPerLimit", "AccountNotAllowed", "QOSNotAllowed"}) ||
         says(reason, "permitted to use this partition");
}

/// There is one such reason for each resource, as in QOSMaxCpuPerJobLimit, AssocMaxMemPerNode and
/// QOSMinGRES. Limits for a user, an account or a group count other jobs too, and so pass.
bool breaks_limit_of_one_job(const std::string& reason) {
  const bool is_maximum = reason.starts_with("QOSMax") || reason.starts_with("AssocMax");
  return reason.starts_with("QOSMin") ||
         (is_maximum && (says(reason, "PerJob") || says(reason, "PerNode")));
}

}  // namespace

bool QueuedJob::is_waiting() const {
  return is_among(state, {"PENDING", "REQUEUE_HOLD", "RESV_DEL_HOLD", "SPECIAL_EXIT"});
}

bool QueuedJob::has_ended() const {
  return is_among(state, {"BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL",
                          "OUT_OF_MEMORY", "PREEMPTED", "REVOKED", "TIMEOUT"});
}

// The reasons are those of Slurm's src/common/job_state_reason.c, and the sentences that slurmctld
// puts in their place. A hold by the user or an administrator is meant, and is left alone.
bool QueuedJob::can_never_start() const {
  if (!is_waiting()) return false;
  // A job that may run in several partitions shows the reason of any one of them.
  if (partition_refuses(reason)) return partition.find(',') == std::string::npos;
  // From 23.11 on, a cluster without accounting can show this on jobs that then start by backfill.
  if (reason == "InvalidAccount") return accounts_are_enforced;
  return is_among(reason, {"BadConstraints", "BurstBufferOperation", "DeadLine",
                           "DependencyNeverSatisfied", "InvalidQOS", "JobHoldMaxRequeue",
                           "ReservationDeleted", "ReservationInvalid"}) ||
         breaks_limit_of_one_job(reason) || says(reason, "requeued held");
}

bool QueuedJob::is_held_by_partition() const {
  return is_waiting() && (partition_refuses(reason) || reason.starts_with("ReqNodeNotAvail") ||
                          is_among(reason, {"PartitionDown", "PartitionInactive"}));
}

}  // namespace geesim::slurm
