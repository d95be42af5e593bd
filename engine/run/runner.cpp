#include "engine/run/runner.hpp"

#include <omp.h>

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <cstdlib>
#include <thread>
#include <unordered_map>

#include "engine/external/protocol.hpp"
#include "engine/run/scheduler.hpp"
#include "engine/run/simulator.hpp"
#include "scenarios/design/design.hpp"
#include "support/duration.hpp"
#include "support/interruption.hpp"
#include "support/text.hpp"

namespace geesim {

/// One thread's state, on cache lines of its own. Only the collector ever waits for its lock.
struct alignas(128) Runner::Lane {
  Lane(const std::function<bool()>& should_stop, bool time_fits)
      : simulator(should_stop, time_fits) {}

  Simulator simulator;
  std::mutex mutex;
  RecordBuffer outbox;
};

/// One call of `run`: the threads that fit, and the collector that empties their outboxes.
class Runner::Pass {
 public:
  Pass(Runner& runner, std::span<const Job> jobs)
      : runner_(runner),
        jobs_(jobs),
        hooks_(runner.hooks_),
        scheduler_(jobs, runner.lanes_.size()) {}

  bool run() {
    std::thread collector([this] { guarded([this] { collect_until_done(); }); });
#pragma omp parallel num_threads(runner_.lanes_.size())
    guarded([this] { work_until_stopped(*runner_.lanes_[omp_get_thread_num()]); });
    {
      const std::lock_guard lock(mutex_);
      threads_done_ = true;
    }
    wake_.notify_one();
    collector.join();
    if (error_) std::rethrow_exception(error_);
    return collected_ + left_out_ == count_fits(jobs_);
  }

 private:
  /// No exception may leave a thread. The first one halts the others, and `run` throws it.
  void guarded(const std::function<void()>& task) {
    try {
      task();
    } catch (...) {
      const std::lock_guard lock(mutex_);
      if (!error_) error_ = std::current_exception();
      halted_ = true;
    }
  }

  [[nodiscard]] bool stopping() const { return halted_ || hooks_.should_stop(); }

  /// A draw or a fit that is interrupted leaves no record, so a resumed run computes it.
  void work_until_stopped(Lane& lane) {
    const InterruptWhen interruption([this] { return stopping(); });
    try {
      work(lane);
    } catch (const Interrupted&) {
      halted_ = true;
    }
  }

  void work(Lane& lane) {
    std::vector<Simulator::Instance*> estimators;
    std::optional<Chunk> chunk;
    double seconds = 0;
    while (!stopping() && (chunk = scheduler_.next(chunk, seconds))) {
      const Job& job = jobs_[chunk->job];
      estimators.clear();
      for (const Series& series : job.series) {
        estimators.push_back(&lane.simulator.instance_of(*series.estimator));
      }
      const Stopwatch watch;
      for (std::size_t r = chunk->replicates.first; r < chunk->replicates.end; ++r) {
        if (!fit_replicate(lane, job, r, estimators)) return;
      }
      seconds = watch.seconds();
    }
  }

  bool fit_replicate(Lane& lane, const Job& job, std::size_t replicate,
                     std::span<Simulator::Instance* const> estimators) {
    if (!draw(lane, job, replicate)) {
      left_out_ += estimators.size();
      return !stopping();
    }
    for (std::size_t i = 0; i < estimators.size(); ++i) {
      const std::optional<Record> record = estimators[i]->external
                                               ? fit_by_worker(lane, job.series[i], *estimators[i])
                                               : lane.simulator.fit(*estimators[i]);
      if (record) {
        const std::lock_guard lock(lane.mutex);
        lane.outbox.add(lane.simulator.ingredients());
        lane.outbox.add(job.series[i].key, *record);
      }
      if (stopping()) return false;
      if (!record) ++left_out_;
    }
    return true;
  }

  /// Whether there are data. A generator that the machine has ended leaves its fits missing.
  bool draw(Lane& lane, const Job& job, std::size_t replicate) {
    const bool by_worker = job.cell->design->generator.has_value();
    if (by_worker && has_given_up(job.series[0])) return false;
    try {
      lane.simulator.draw(*job.cell, runner_.seed_, replicate);
      if (by_worker && !job.series[0].estimator->external) forgive_losses(job.series[0]);
      return true;
    } catch (const WorkerLost& loss) {
      count_loss(job.series[0], std::string("the generator: ") + loss.what());
    } catch (const InputError&) {
      if (by_worker) sleep_seconds(0.005);  // As in failed_by_stop.
      if (!by_worker || !stopping()) throw;
    }
    return false;
  }

  bool has_given_up(const Series& series) {
    constexpr int most_losses_in_a_row = 5;
    const std::lock_guard lock(mutex_);
    return losses_in_a_row_[series.key] >= most_losses_in_a_row;
  }

  void forgive_losses(const Series& series) {
    const std::lock_guard lock(mutex_);
    losses_in_a_row_[series.key] = 0;
  }

  void count_loss(const Series& series, const std::string& message) {
    const std::lock_guard lock(mutex_);
    ++losses_in_a_row_[series.key];
    if (!runner_.loss_) runner_.loss_ = message;
  }

  std::optional<Record> fit_by_worker(Lane& lane, const Series& series,
                                      Simulator::Instance& estimator) {
    if (has_given_up(series)) return std::nullopt;
    try {
      Record record = lane.simulator.fit(estimator);
      if (failed_by_stop(record)) return std::nullopt;
      forgive_losses(series);
      return record;
    } catch (const WorkerLost& loss) {
      count_loss(series, series.estimator->outline.label + ": " + loss.what());
      return std::nullopt;
    }
  }

  /// A batch system signals every process of a job, and may reach an external worker first. Such a
  /// death is not the estimator's failure, so it is not recorded and a resumed run repeats the fit.
  [[nodiscard]] bool failed_by_stop(const Record& record) const {
    if (record.fit.status != FitStatus::error) return false;
    sleep_seconds(0.005);
    return stopping();
  }

  void collect_until_done() {
    constexpr double patience_seconds = 1.5;
    std::optional<Stopwatch> since_stop;
    for (bool done = false; !done;) {
      {
        std::unique_lock lock(mutex_);
        done = wake_.wait_for(lock, std::chrono::milliseconds(100), [&] { return threads_done_; });
      }
      collect();
      if (!since_stop && hooks_.should_stop()) since_stop.emplace();
      if (!done && since_stop && since_stop->seconds() > patience_seconds) hooks_.abandon();
    }
  }

  void collect() {
    newest_.clear();
    for (const std::unique_ptr<Lane>& lane : runner_.lanes_) {
      const std::lock_guard lock(lane->mutex);
      newest_.add(lane->outbox);
      lane->outbox.clear();
    }
    collected_ += newest_.size();
    hooks_.sink(newest_);
  }

  Runner& runner_;
  std::span<const Job> jobs_;
  const RunHooks& hooks_;
  std::atomic<bool> halted_ = false;
  alignas(128) Scheduler scheduler_;

  std::mutex mutex_;
  std::condition_variable wake_;
  bool threads_done_ = false;
  std::exception_ptr error_;
  RecordBuffer newest_;
  std::size_t collected_ = 0;
  std::atomic<std::size_t> left_out_ = 0;
  std::unordered_map<SeriesKey, int> losses_in_a_row_;
};

std::size_t available_threads() {
  const auto cores = static_cast<std::size_t>(omp_get_max_threads());
  const char* granted = std::getenv("SLURM_CPUS_PER_TASK");
  const std::size_t limit = granted != nullptr ? parse_count(granted).value_or(cores) : cores;
  return std::clamp<std::size_t>(std::min(cores, limit), 1, most_threads);
}

Runner::Runner(std::uint64_t seed, std::size_t threads, RunHooks hooks, bool time_fits)
    : seed_(seed), hooks_(std::move(hooks)), lanes_(threads) {
  for (std::unique_ptr<Lane>& lane : lanes_)
    lane = std::make_unique<Lane>(hooks_.should_stop, time_fits);
}

Runner::~Runner() = default;

bool Runner::run(std::span<const Job> jobs) {
  loss_.reset();
  return Pass(*this, jobs).run();
}

}  // namespace geesim
