#include "slurm/job.hpp"

#include <doctest/doctest.h>

namespace geesim::slurm {
namespace {

QueuedJob pending(const char* reason, const char* partition = "main") {
  return {.id = "1", .state = "PENDING", .reason = reason, .partition = partition};
}

TEST_CASE("a job that is refused for what it asks can never start") {
  // clang-format off
  for (const char* reason : {
      "AccountNotAllowed", "BadConstraints", "BurstBufferOperation", "DeadLine",
      "DependencyNeverSatisfied", "InvalidAccount", "InvalidQOS", "JobHoldMaxRequeue",
      "MaxMemPerLimit", "PartitionConfig", "PartitionNodeLimit", "PartitionTimeLimit",
      "QOSNotAllowed", "ReservationDeleted", "ReservationInvalid",
      "AssocMaxBillingMinutesPerJob", "AssocMaxCpuPerJobLimit", "AssocMaxCpuPerNode",
      "AssocMaxMemPerJob", "AssocMaxNodePerJobLimit", "AssocMaxWallDurationPerJobLimit",
      "QOSMaxCpuMinutesPerJobLimit", "QOSMaxCpuPerJobLimit", "QOSMaxGRESPerJob",
      "QOSMaxMemoryPerNode", "QOSMaxWallDurationPerJobLimit",
      "QOSMinCpuNotSatisfied", "QOSMinGRES", "QOSMinNode",
      "launch failed requeued held", "launch_failed_requeued_held",
      "user env retrieval failed requeued held",
      "Job's account not permitted to use this partition (gpu allows a not b)",
      "uid_7_not_in_group_permitted_to_use_this_partition_(gpu)"}) {
    // clang-format on
    CAPTURE(reason);
    CHECK(pending(reason).can_never_start());
  }
}

TEST_CASE("a job that waits for others, for a time or for a person may yet start") {
  // clang-format off
  for (const char* reason : {
      "None", "Priority", "Resources", "Dependency", "BeginTime", "Constraints", "Licenses",
      "JobArrayTaskLimit", "JobHeldAdmin", "JobHeldUser", "PartitionDown", "Reservation",
      "AssocGrpCPUMinutesLimit", "AssocMaxJobsLimit", "AssocMaxSubmitJobLimit",
      "MaxCpuPerAccount", "MaxCpuRunMinsPerUser", "QOSGrpCpuLimit", "QOSMaxCpuPerUserLimit",
      "QOSMaxJobsPerUserLimit", "QOSMaxNodePerUserLimit", "QOSUsageThreshold",
      "ReqNodeNotAvail, Reserved for maintenance",
      "Nodes required for job are DOWN, DRAINED or reserved for jobs in higher priority partitions"}) {
    // clang-format on
    CAPTURE(reason);
    CHECK_FALSE(pending(reason).can_never_start());
  }
}

TEST_CASE("one partition's refusal does not hold a job that may run in another, or that runs") {
  CHECK_FALSE(pending("PartitionTimeLimit", "short,long").can_never_start());
  CHECK(pending("InvalidAccount", "short,long").can_never_start());
  CHECK_FALSE(
      QueuedJob{.state = "PENDING", .reason = "InvalidAccount", .accounts_are_enforced = false}
          .can_never_start());
  CHECK_FALSE(QueuedJob{.state = "RUNNING", .reason = "PartitionConfig"}.can_never_start());
}

}  // namespace
}  // namespace geesim::slurm
