#include "engine/run/frugal_runner.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "engine/external/worker_pool.hpp"
#include "engine/plan/memory_need.hpp"
#include "support/memory.hpp"

namespace geesim {

bool FrugalRunner::run(std::vector<Job> jobs, std::size_t threads) {
  struct Batch {
    std::vector<Job> jobs;
    std::size_t replicates = 0;
    double bytes_each = 0;
  };
  const double limit = memory_limit();
  const double workers = threads > 1 ? memory_of_workers(jobs, hooks_.should_stop) : 0;
  std::map<std::size_t, Batch, std::greater<>> batches;
  for (Job& job : jobs) {
    MemoryNeed need = memory_need(job);
    need.per_thread += workers;
    Batch& batch = batches[std::max<std::size_t>(need.threads_within(limit, threads), 1)];
    batch.replicates += job.replicates.size();
    batch.bytes_each = std::max(batch.bytes_each, need.per_thread);
    batch.jobs.push_back(std::move(job));
  }

  loss_.reset();
  for (const auto& [count, batch] : batches) {
    if (count < std::min(threads, batch.replicates) && noticed_.insert(count).second) {
      notice_(
          fmt::format("data sets that need about {} each{} run {} at a time, not {}, to keep "
                      "within the {} of memory here",
                      format_bytes(batch.bytes_each), workers > 0 ? ", with their workers," : "",
                      count, threads, format_bytes(limit)));
    }
    Runner& runner = runner_on(count);
    const bool finished = runner.run(batch.jobs);
    if (!loss_) loss_ = runner.loss();
    if (!finished) return false;
  }
  return true;
}

/// A thread keeps its buffers and workers, so another number of threads starts afresh.
Runner& FrugalRunner::runner_on(std::size_t threads) {
  if (threads == threads_) return *runner_;
  if (runner_) {
    runner_.reset();
    dismiss_workers();
    release_freed_memory();
  }
  threads_ = threads;
  runner_ = std::make_unique<Runner>(seed_, threads, hooks_, time_fits_);
  return *runner_;
}

}  // namespace geesim
